import { TUS_HEADERS, tusProblem } from '../protocols/tus/headers.js';
import { TUS_ROUTES } from '../protocols/tus/routes.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Tus', services, TUS_ROUTES, {
  headers: TUS_HEADERS,
  problem: tusProblem,
});
