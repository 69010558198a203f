import { NO_CONTENT } from '../http/response.js';
import { abortUpload } from '../uploads/operations/abort-upload.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Abort', services, {
  async 'DELETE /uploads/{id}'(ctx, { caller, id }) {
    await abortUpload(ctx, caller, id);
    return NO_CONTENT;
  },
});
