import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { MAX_OWNER_BYTES } from '../../protocol/limits.js';
import { invalid, Refusal } from '../../protocol/refusal.js';
import { type RouteKey, TICKET_PREFIX } from '../../protocol/routes.js';
import type { Caller } from '../uploads/model/record.js';

export interface HttpRequest {
  /** Without the ticket's prefix. */
  route: RouteKey;
  /** `/t/<secret>` under a ticket, else empty. */
  prefix: string;
  /** The path's `{id}`, or empty. */
  id: string;
  params: Record<string, string | undefined>;
  query: URLSearchParams;
  /** By lower-case name. */
  headers: Record<string, string | undefined>;
  body: Buffer;
  /** API Gateway decodes a body of a text type as UTF-8, replacing the bytes that do not fit. */
  bodyMayBeAltered: boolean;
}

export interface ApiRequest extends HttpRequest {
  caller: Caller;
}

interface Authorizer {
  jwt?: { claims?: Record<string, unknown> };
  lambda?: Record<string, unknown> | null;
  iam?: { userArn?: string; cognitoIdentity?: { identityId?: string } | null };
}

export function routeOf(event: APIGatewayProxyEventV2): RouteKey {
  return event.routeKey.replace(TICKET_PREFIX, '') as RouteKey;
}

export function readRequest(event: APIGatewayProxyEventV2): HttpRequest {
  const { pathParameters: params = {}, headers, isBase64Encoded, body: text = '' } = event;
  const body = Buffer.from(text, isBase64Encoded ? 'base64' : 'utf8');
  const bodyMayBeAltered = !isBase64Encoded && text.includes('\uFFFD');
  if (bodyMayBeAltered && headers['content-length'] !== String(body.length)) throw notUtf8();
  return {
    route: routeOf(event),
    prefix: params.ticket === undefined ? '' : TICKET_PREFIX.replace('{ticket}', () => params.ticket ?? ''),
    id: params.id ?? '',
    params,
    query: new URLSearchParams(event.rawQueryString),
    headers,
    body,
    bodyMayBeAltered,
  };
}

export function notUtf8(): Refusal {
  return invalid('The body is not valid UTF-8. Send JSON as UTF-8, and a file as application/octet-stream.');
}

export function checkOwner(owner: string): string {
  if (Buffer.byteLength(owner) <= MAX_OWNER_BYTES && owner.isWellFormed()) return owner;
  throw new Refusal('forbidden', `The owner must be valid Unicode of at most ${MAX_OWNER_BYTES} bytes.`);
}

/** Whoever the route's authorizer let in: a token's claims, a Lambda authorizer's context or an IAM identity. */
export function signedInCaller(event: APIGatewayProxyEventV2, ownerClaim: string): Caller {
  const { jwt, lambda, iam } = (event.requestContext as { authorizer?: Authorizer }).authorizer ?? {};
  const entries = Object.entries(jwt?.claims ?? lambda ?? {});
  const claims = Object.fromEntries(
    entries.flatMap(([name, value]) =>
      value === null ? [] : [[name, typeof value === 'string' ? value : JSON.stringify(value)]],
    ),
  );
  const owner = claims[ownerClaim] || iam?.cognitoIdentity?.identityId || iam?.userArn;
  if (!owner) throw new Refusal('unauthorized', `The token has no ${ownerClaim} claim to name the owner.`);
  return { owner: checkOwner(owner), claims };
}
