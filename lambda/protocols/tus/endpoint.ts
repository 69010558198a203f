import type { RelayRequest } from '../../http/request.js';
import type { ApiResponse } from '../../http/response.js';
import { MAX_STAGED_SIZE } from '../../uploads/admission/choose-layout.js';
import type { Context } from '../../uploads/model/ports.js';
import { CHUNK_ALGORITHMS } from './chunk.js';
import { create } from './create.js';
import { methodOf, notAllowed } from './headers.js';

const EXTENSIONS = 'creation,creation-with-upload,creation-defer-length,termination,expiration,checksum,concatenation';

export async function capabilities({ config }: Context): Promise<ApiResponse> {
  const headers = {
    'tus-extension': EXTENSIONS,
    // A policy function may allow more than the setting does.
    'tus-max-size': config.policyFunction ? undefined : Math.min(config.maxFileSize, MAX_STAGED_SIZE),
    'tus-checksum-algorithm': CHUNK_ALGORITHMS.join(','),
  };
  return { status: 204, headers };
}

export async function onEndpoint(ctx: Context, request: RelayRequest): Promise<ApiResponse> {
  const method = methodOf(request.route, request.headers);
  if (method === 'OPTIONS') return capabilities(ctx);
  if (method !== 'POST') throw notAllowed(method);
  return create(ctx, request);
}
