import { NO_CONTENT, redirect } from '../http/response.js';
import { findUpload } from '../uploads/model/record-store.js';
import { deleteFile } from '../uploads/operations/delete-file.js';
import { locateFile } from '../uploads/operations/locate-file.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('File', services, {
  async 'GET /uploads/{id}/file'(ctx, { caller, id }) {
    return redirect(await locateFile(ctx, await findUpload(ctx, caller, id)));
  },

  async 'DELETE /uploads/{id}/file'(ctx, { caller, id }) {
    await deleteFile(ctx, caller, id);
    return NO_CONTENT;
  },
});
