import { readJson } from '../http/body.js';
import { parse } from '../http/parse.js';
import { ok } from '../http/response.js';
import { BatchBody, BatchCompleteEntry, CompleteBody } from '../http/schemas.js';
import { toUpload } from '../uploads/model/to-upload.js';
import { completeUpload, requireAccepted } from '../uploads/operations/complete-upload.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { answerBatch } from '../wiring/batch.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Complete', services, {
  async 'POST /uploads/{id}/complete'(ctx, request) {
    const body = parse(CompleteBody, readJson(request));
    const upload = await toUpload(ctx, requireAccepted(await completeUpload(ctx, request.caller, request.id, body)));
    return upload.status === 'ready' ? ok(upload) : { status: 202, headers: { 'retry-after': 1 }, body: upload };
  },

  'POST /batch/complete'(ctx, request) {
    const { caller } = request;
    return answerBatch(ctx, caller, parse(BatchBody, readJson(request)).uploads, async (shared, entry) => {
      const { id, ...body } = parse(BatchCompleteEntry, entry);
      return toUpload(shared, requireAccepted(await completeUpload(shared, caller, id, body)));
    });
  },
});
