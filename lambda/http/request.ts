import { isUtf8 } from 'node:buffer';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { MAX_OWNER_BYTES } from '../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../protocol/refusal.js';
import { type RouteKey, TICKET_PREFIX } from '../../protocol/routes.js';
import type { Caller } from '../uploads/model/record.js';
import type { Body } from '../uploads/receiving/stream-body.js';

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

/** A request that may carry a file's bytes, and so may come through the web function too. */
export interface RelayRequest extends Omit<ApiRequest, 'body'> {
  body: Body;
}

/** What is known of a request before it is authenticated or read. */
export type MatchedRoute = Pick<APIGatewayProxyEventV2, 'routeKey' | 'headers' | 'pathParameters'>;

interface Authorizer {
  jwt?: { claims?: Record<string, unknown> };
  lambda?: Record<string, unknown> | null;
  iam?: { userArn?: string; cognitoIdentity?: { identityId?: string } | null };
}

export function routeOf({ routeKey }: MatchedRoute): RouteKey {
  return routeKey.replace(TICKET_PREFIX, '') as RouteKey;
}

/** A query or a URL-encoded form. `URLSearchParams` alone would silently replace the bytes that are not UTF-8. */
export function parseParameters(text: string): URLSearchParams {
  const escapes = text.match(/(?:%[\da-f]{2})+/gi) ?? [];
  const foreign = escapes.find((run) => !isUtf8(Buffer.from(run.replaceAll('%', ''), 'hex')));
  if (foreign) throw invalid(`Parameters must be percent-encoded UTF-8; received ${quoted(foreign)}.`);
  return new URLSearchParams(text);
}

/** All of a request but its body. */
export function readHead(matched: MatchedRoute, query: string): Omit<HttpRequest, 'body' | 'bodyMayBeAltered'> {
  // Gateways other than AWS's send null for what is absent.
  const params = matched.pathParameters ?? {};
  return {
    route: routeOf(matched),
    prefix: params.ticket === undefined ? '' : TICKET_PREFIX.replace('{ticket}', () => params.ticket ?? ''),
    id: params.id ?? '',
    params,
    query: parseParameters(query),
    headers: matched.headers,
  };
}

export function readRequest(event: APIGatewayProxyEventV2): HttpRequest {
  const { headers, isBase64Encoded } = event;
  const text = event.body ?? '';
  const body = Buffer.from(text, isBase64Encoded ? 'base64' : 'utf8');
  const bodyMayBeAltered = !isBase64Encoded && text.includes('\uFFFD');
  if (bodyMayBeAltered && headers['content-length'] !== String(body.length)) throw notUtf8();
  return { ...readHead(event, event.rawQueryString ?? ''), body, bodyMayBeAltered };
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
