import type { ROUTES } from '../../../protocol/routes.js';
import type { RelayRequest } from '../../http/request.js';
import type { ApiResponse } from '../../http/response.js';
import type { Context } from '../../uploads/model/ports.js';
import { capabilities, onEndpoint } from './endpoint.js';
import { onUpload } from './upload.js';

type TusRoute = (ctx: Context, request: RelayRequest) => Promise<ApiResponse>;

export const TUS_ROUTES: Record<(typeof ROUTES.Tus)[number], TusRoute> = {
  'OPTIONS /tus': capabilities,
  'POST /tus': onEndpoint,
  'OPTIONS /tus/{id+}': capabilities,
  'HEAD /tus/{id+}': onUpload,
  'PATCH /tus/{id+}': onUpload,
  'POST /tus/{id+}': onUpload,
  'GET /tus/{id+}': onUpload,
  'DELETE /tus/{id+}': onUpload,
};
