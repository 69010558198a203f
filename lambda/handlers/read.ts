import { parseQuery } from '../http/parse.js';
import { ok } from '../http/response.js';
import { ListQuery } from '../http/schemas.js';
import { findUpload } from '../uploads/model/record-store.js';
import { toUpload } from '../uploads/model/to-upload.js';
import { listKinds } from '../uploads/operations/list-kinds.js';
import { listUploads } from '../uploads/operations/list-uploads.js';
import { readUsage } from '../uploads/operations/read-usage.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { basicServices } from '../wiring/basic.js';

export const handler: ApiHandler = apiHandler('Read', basicServices, {
  'GET /uploads': async (ctx, { caller, query }) => ok(await listUploads(ctx, caller, parseQuery(ListQuery, query))),
  'GET /uploads/{id}': async (ctx, { caller, id }) => ok(await toUpload(ctx, await findUpload(ctx, caller, id))),
  'GET /kinds': async (ctx, { caller }) => ok(listKinds(ctx, caller)),
  'GET /usage': async (ctx, { caller }) => ok(await readUsage(ctx, caller.owner)),
});
