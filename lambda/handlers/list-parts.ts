import { parseQuery } from '../http/parse.js';
import { ok } from '../http/response.js';
import { CursorQuery } from '../http/schemas.js';
import { findUpload } from '../uploads/model/record-store.js';
import { listParts } from '../uploads/receiving/list-parts.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('ListParts', services, {
  async 'GET /uploads/{id}/parts'(ctx, { caller, id, query }) {
    const { cursor } = parseQuery(CursorQuery, query);
    return ok(await listParts(ctx, await findUpload(ctx, caller, id), cursor));
  },
});
