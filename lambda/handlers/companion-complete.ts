import { complete } from '../protocols/companion/complete.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('CompanionComplete', services, {
  'POST /s3/multipart/{id}/complete': complete,
});
