import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Reply } from '../http.js';

export interface CorsConfiguration {
  AllowOrigins?: string[];
  AllowMethods?: string[];
  AllowHeaders?: string[];
  ExposeHeaders?: string[];
  AllowCredentials?: boolean;
  MaxAge?: number;
}

/** Throws for what API Gateway refuses to deploy. */
export function checkCors({ AllowOrigins: origins = [], AllowCredentials }: CorsConfiguration, path: string): void {
  if (AllowCredentials && origins.includes('*')) {
    throw new Error(`${path}: API Gateway does not allow credentials together with the origin *`);
  }
  const pattern = origins.find((origin) => origin.includes('*') && !/^(https?:\/\/)?\*$/.test(origin));
  if (pattern)
    throw new Error(`${path}: API Gateway's only wildcard origins are *, https://* and http://*, not ${pattern}`);
}

function allows(allowed: string[] | undefined, value: string): boolean {
  return allowed?.some((entry) => entry === '*' || entry.toLowerCase() === value.trim().toLowerCase()) ?? false;
}

function originHeaders(cors: CorsConfiguration, origin: string | undefined): OutgoingHttpHeaders | undefined {
  const { AllowOrigins: origins = [], ExposeHeaders: exposed = [] } = cors;
  if (origin === undefined) return undefined;
  if (!allows(origins, origin) && !origins.includes(origin.replace(/\/\/.*/, '//*'))) return undefined;
  return {
    ...(origins.includes('*')
      ? { 'access-control-allow-origin': '*' }
      : { 'access-control-allow-origin': origin, vary: 'origin' }),
    ...(cors.AllowCredentials && { 'access-control-allow-credentials': 'true' }),
    ...(exposed.length > 0 && { 'access-control-expose-headers': exposed.join(',').toLowerCase() }),
  };
}

export function isPreflight({ method, headers }: IncomingMessage): boolean {
  return method === 'OPTIONS' && Boolean(headers.origin && headers['access-control-request-method']);
}

/** A preflight that is not allowed gets none. */
function preflightHeaders(cors: CorsConfiguration, { headers }: IncomingMessage): OutgoingHttpHeaders | undefined {
  const askedMethod = headers['access-control-request-method'] ?? '';
  const askedHeaders = headers['access-control-request-headers']?.split(',').filter(Boolean) ?? [];
  const common = originHeaders(cors, headers.origin);
  const allowed =
    allows(cors.AllowMethods, askedMethod) && askedHeaders.every((name) => allows(cors.AllowHeaders, name));
  if (!common || !allowed) return undefined;
  return {
    ...common,
    'access-control-allow-methods': cors.AllowMethods?.join(','),
    'access-control-max-age': String(cors.MaxAge ?? 0),
    ...(cors.AllowHeaders && { 'access-control-allow-headers': cors.AllowHeaders.join(',').toLowerCase() }),
  };
}

/** Replaces the function's own CORS headers by the API's. */
export function withCors(cors: CorsConfiguration, request: IncomingMessage, reply: Reply): Reply {
  const kept = Object.entries(reply.headers ?? {}).filter(([name]) => !name.startsWith('access-control-'));
  const added = isPreflight(request) ? preflightHeaders(cors, request) : originHeaders(cors, request.headers.origin);
  return { ...reply, headers: { ...Object.fromEntries(kept), ...added } };
}
