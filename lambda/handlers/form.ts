import { FORM_ROUTES } from '../protocols/form/receive-form.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Form', services, FORM_ROUTES);
