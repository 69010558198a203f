import {
  abort,
  createMultipart,
  listParts,
  signBatch,
  signPart,
  signSingleRequest,
} from '../protocols/companion/routes.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler('Companion', services, {
  'GET /s3/params': signSingleRequest,
  'POST /s3/params': signSingleRequest,
  'POST /s3/multipart': createMultipart,
  'GET /s3/multipart/{id}': listParts,
  'GET /s3/multipart/{id}/batch': signBatch,
  'GET /s3/multipart/{id}/{partNumber}': signPart,
  'DELETE /s3/multipart/{id}': abort,
});
