import { receiveForm } from '../protocols/form/receive-form.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Form', services, {
  'POST /form': receiveForm,
  'PUT /form': receiveForm,
  'PUT /form/{filename}': receiveForm,
});
