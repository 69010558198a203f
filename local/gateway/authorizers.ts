import type { PolicyStatement } from '../aws/types.js';
import type { Outcome } from '../functions/worker.js';
import { parseObject } from '../http.js';
import type { Resource } from '../template/deployment.js';
import { statementsAllow } from '../template/policies.js';
import type { HttpEvent } from './payload.js';
import type { JwtConfiguration, Tokens } from './tokens.js';

export interface AuthorizerProps {
  IdentitySource?: string[];
  JwtConfiguration?: JwtConfiguration;
  AuthorizerUri?: string;
  AuthorizerPayloadFormatVersion?: string;
  EnableSimpleResponses?: boolean;
}

/** Gives the event's `requestContext.authorizer`, or the status to refuse with. */
export type Authorize = (event: HttpEvent, routeArn: string) => Promise<object | 401 | 403 | 500>;

/** Calls a function for the API; undefined when that is not allowed. */
export type CallFunction = (uri: string, sourceArn: string, payload: string) => Promise<Outcome | undefined>;

function identityOf(event: HttpEvent, source: string): string | undefined {
  const [, place, name = ''] = /^\$request\.(header|querystring)\.(.+)$/.exec(source) ?? [];
  if (!place) return source;
  return place === 'header' ? event.headers[name.toLowerCase()] : event.queryStringParameters?.[name];
}

/** API Gateway prints each claim as Go would. */
function claimText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(claimText).join(' ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const fields = Object.entries(value).map(([name, field]) => `${name}:${claimText(field)}`);
  return `map[${fields.sort().join(' ')}]`;
}

export function jwtAuthorizer(tokens: Tokens, expected: JwtConfiguration, source: string, needed: string[]): Authorize {
  return async (event): ReturnType<Authorize> => {
    const payload = await tokens.verify((identityOf(event, source) ?? '').replace(/^Bearer /i, ''), expected);
    if (!payload) return 401;
    const scopes = [payload.scope ?? payload.scp ?? []].flat().flatMap((scope) => String(scope).split(' '));
    if (needed.length > 0 && !needed.some((scope) => scopes.includes(scope))) return 403;
    const claims = Object.fromEntries(Object.entries(payload).map(([name, value]) => [name, claimText(value)]));
    return { jwt: { claims, scopes: needed.length > 0 ? scopes : null } };
  };
}

/** Asks on every request; API Gateway may keep an answer for a while. */
export function lambdaAuthorizer(
  { props }: Resource<AuthorizerProps>,
  sourceArn: string,
  call: CallFunction,
): Authorize {
  return async (event, routeArn): ReturnType<Authorize> => {
    const identitySource = (props.IdentitySource ?? []).map((source) => identityOf(event, source));
    if (!identitySource.every(Boolean)) return 401;
    const { body: _, isBase64Encoded: __, ...request } = event;
    const question = JSON.stringify({ ...request, type: 'REQUEST', routeArn, identitySource });
    const outcome = await call(props.AuthorizerUri ?? '', sourceArn, question);
    const answer = outcome?.failed === false ? parseObject(outcome.payload) : undefined;
    const policy = answer?.policyDocument as { Statement?: PolicyStatement[] } | undefined;
    const allowed = props.EnableSimpleResponses
      ? answer?.isAuthorized
      : policy?.Statement && statementsAllow(policy.Statement, 'execute-api:Invoke', routeArn);
    if (typeof allowed !== 'boolean') return 500;
    return allowed ? { lambda: answer?.context ?? null } : 403;
  };
}
