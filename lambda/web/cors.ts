import { EXPOSED_HEADERS } from '../../protocol/routes.js';
import type { HttpRequest } from '../http/request.js';
import type { ApiResponse } from '../http/response.js';

const METHODS = 'GET,HEAD,POST,PUT,PATCH,DELETE,OPTIONS';
const PREFLIGHT_SECONDS = 86_400;

export function isPreflight(method: string, headers: HttpRequest['headers']): boolean {
  return method === 'OPTIONS' && Boolean(headers.origin && headers['access-control-request-method']);
}

/** Credentials are allowed only for an origin that is listed by name, never through a wildcard. */
export function corsHeaders(allowedOrigins: string[], headers: HttpRequest['headers']): ApiResponse['headers'] {
  const { origin } = headers;
  const vary = 'Origin';
  if (origin === undefined) return { vary };
  const isListed = !origin.includes('*') && allowedOrigins.includes(origin);
  const isAny = allowedOrigins.includes('*');
  if (!isListed && !isAny && !allowedOrigins.includes(origin.replace(/\/\/.*/, '//*'))) return { vary };
  const asksFirst = headers['access-control-request-method'] !== undefined;
  return {
    vary,
    'access-control-allow-origin': isAny && !isListed ? '*' : origin,
    'access-control-allow-credentials': isListed ? 'true' : undefined,
    'access-control-expose-headers': EXPOSED_HEADERS.join(','),
    ...(asksFirst && {
      'access-control-allow-methods': METHODS,
      'access-control-allow-headers': headers['access-control-request-headers'],
      'access-control-max-age': PREFLIGHT_SECONDS,
    }),
  };
}
