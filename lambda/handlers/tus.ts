import { capabilities, onEndpoint } from '../protocols/tus/endpoint.js';
import { TUS_HEADERS, tusProblem } from '../protocols/tus/headers.js';
import { onUpload } from '../protocols/tus/upload.js';
import { type ApiHandler, apiHandler } from '../wiring/api.js';
import { services } from '../wiring/full.js';

export const handler: ApiHandler = apiHandler(
  'Tus',
  services,
  {
    'OPTIONS /tus': capabilities,
    'POST /tus': onEndpoint,
    'OPTIONS /tus/{id+}': capabilities,
    'HEAD /tus/{id+}': onUpload,
    'PATCH /tus/{id+}': onUpload,
    'POST /tus/{id+}': onUpload,
    'GET /tus/{id+}': onUpload,
    'DELETE /tus/{id+}': onUpload,
  },
  { headers: TUS_HEADERS, problem: tusProblem },
);
