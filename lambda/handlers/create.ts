import { MAX_PARTS_PER_BATCH } from '../../protocol/limits.js';
import { invalid } from '../../protocol/refusal.js';
import { readJson } from '../http/body.js';
import { parse } from '../http/parse.js';
import { BatchBody, CreateBody } from '../http/schemas.js';
import { checkRateLimit, countAgainstRateLimit } from '../uploads/limits/rate-limit.js';
import { createAndSign } from '../uploads/operations/create-upload.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { answerBatch } from '../wiring/batch.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Create', services, {
  async 'POST /uploads'(ctx, request) {
    const body = parse(CreateBody, readJson(request));
    await checkRateLimit(ctx, request.caller);
    return { status: 201, body: await createAndSign(ctx, request.caller, body) };
  },

  async 'POST /batch/create'(ctx, request) {
    const { caller } = request;
    const { uploads } = parse(BatchBody, readJson(request));
    const { granted, refusal } = await countAgainstRateLimit(ctx, caller.owner, uploads.length);
    if (refusal && granted === 0) throw refusal;
    let partsAsked = 0;
    return answerBatch(ctx, caller, uploads, (shared, entry, index) => {
      if (index >= granted) throw refusal;
      const body = parse(CreateBody, entry);
      partsAsked += body.parts?.length ?? 0;
      if (partsAsked > MAX_PARTS_PER_BATCH) throw invalid(`A batch may ask for at most ${MAX_PARTS_PER_BATCH} parts.`);
      return createAndSign(shared, caller, body);
    });
  },
});
