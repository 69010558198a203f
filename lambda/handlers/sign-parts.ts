import { readJson } from '../http/body.js';
import { parse } from '../http/parse.js';
import { ok } from '../http/response.js';
import { SignPartsBody } from '../http/schemas.js';
import { findUpload } from '../uploads/model/record-store.js';
import { signParts } from '../uploads/receiving/sign-parts.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { basicServices } from '../wiring/basic.js';

export const handler: ApiHandler = apiHandler('SignParts', basicServices, {
  async 'POST /uploads/{id}/parts'(ctx, request) {
    const record = await findUpload(ctx, request.caller, request.id);
    const { parts, method } = parse(SignPartsBody, readJson(request));
    return ok({ parts: await signParts(ctx, record, parts, method) });
  },
});
