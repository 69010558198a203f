import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { InvocationOutcome } from '../functions/concurrency.js';
import type { Functions } from '../functions/index.js';
import { MAX_PAYLOAD_BYTES } from '../functions/sandbox.js';
import { decodePath, type Handler, jsonReply, messageOf, type Reply, readBody, send } from '../http.js';
import type { Runtime } from '../runtime.js';
import type { Resource } from '../template/deployment.js';
import type { ResourcePolicies } from '../template/policies.js';
import { type CorsConfiguration, checkCors, isPreflight, withCors } from './cors.js';
import { toEvent, toReply } from './payload.js';
import { type Route, readRoutes } from './read-routes.js';
import { createRouter } from './router.js';
import type { Tokens } from './tokens.js';

const MAX_BODY_BYTES = 10_485_760;
const MAX_HEADER_BYTES = 10_240;

export interface ApiProps {
  CorsConfiguration?: CorsConfiguration;
}

export interface GatewayParts {
  functions: Functions;
  tokens: Tokens;
  mayAccess: ResourcePolicies;
  errorsLackCors?: boolean;
}

/** An answer of API Gateway's own. */
interface Refusal extends Reply {
  isRefusal: true;
}

function refusal(status: number): Refusal {
  const message = status === 413 ? 'Request Entity Too Large' : STATUS_CODES[status];
  return { ...jsonReply(status, { message }, status === 401 ? { 'www-authenticate': 'Bearer' } : {}), isRefusal: true };
}

/** One HTTP API of the template. */
export function createGateway(runtime: Runtime, api: Resource<ApiProps>, parts: GatewayParts): Handler {
  const { deployment, clock, notice } = runtime;
  const cors = api.props.CorsConfiguration;
  if (cors) checkCors(cors, api.path);
  const findRoute = createRouter(readRoutes(runtime, api, parts.tokens, call));

  async function call(
    uri: string,
    sourceArn: string,
    payload: string,
    signal?: AbortSignal,
  ): Promise<InvocationOutcome | undefined> {
    const reference = uri.replace(/^.*\/functions\/|\/invocations$/g, '');
    const target = parts.functions.find(reference);
    const caller = { service: 'apigateway.amazonaws.com', sourceArn };
    if (target && parts.mayAccess(caller, 'lambda:InvokeFunction', reference)) return target.invoke(payload, signal);
    notice(`The API cannot invoke ${uri}: ${target ? 'it has no permission to' : 'the stack has no such function'}`);
    return undefined;
  }

  async function integrate(route: Route, routeArn: string, payload: string): Promise<Reply> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), route.timeoutMs);
    const outcome = await Promise.race([
      call(route.functionUri, routeArn, payload, timeout.signal),
      new Promise<undefined>((resolve) => timeout.signal.addEventListener('abort', () => resolve(undefined))),
    ]);
    clearTimeout(timer);
    if (!outcome || outcome.failed) return refusal(timeout.signal.aborted || outcome?.throttled ? 503 : 500);
    try {
      return toReply(outcome.payload);
    } catch (error) {
      notice(`The answer to ${route.key} is malformed: ${messageOf(error)}`);
      return refusal(500);
    }
  }

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { method = 'GET', url = '/' } = request;
    if (`${method} ${url} HTTP/1.1${request.rawHeaders.join('')}`.length > MAX_HEADER_BYTES) return refusal(431);
    const path = decodePath(url);
    if (path === undefined) return refusal(400);
    const body = await readBody(request, MAX_BODY_BYTES);
    if (!body) return refusal(413);
    const match = findRoute(method, path);
    // API Gateway answers a preflight itself only where no route takes it, so an authorizer on ANY refuses one.
    if (!match) return cors && isPreflight(request) ? { status: 204 } : refusal(404);
    const { route, parameters } = match;
    if ('fault' in route) return jsonReply(501, { message: route.fault });
    if (!route.admit()) return refusal(429);

    const ids = { accountId: deployment.account, apiId: api.ref, routeKey: route.key };
    const event = toEvent(request, { ...ids, path, parameters, body, timeMs: clock.now() });
    const authorizer = await route.authorize?.(event, `${api.arn}/$default/${method}${path}`);
    if (typeof authorizer === 'number') return refusal(authorizer);
    const payload = JSON.stringify({ ...event, requestContext: { ...event.requestContext, authorizer } });
    if (Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES) return refusal(413);
    // A function's permission names the route as it is written, with its variables.
    const routePath = route.key.split(' ')[1] ?? `/${route.key}`;
    return integrate(route, `${api.arn}/$default/${method}${routePath}`, payload);
  }

  return async (request, response): Promise<void> => {
    const reply = await answer(request);
    const lacksCors = parts.errorsLackCors && 'isRefusal' in reply;
    send(response, cors && !lacksCors ? withCors(cors, request, reply) : reply);
  };
}
