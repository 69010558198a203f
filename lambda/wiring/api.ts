import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import type { Problem } from '../../protocol/errors.js';
import { OPEN_ROUTES, type ROUTES, type RouteKey } from '../../protocol/routes.js';
import { type ApiRequest, type MatchedRoute, readRequest, routeOf, signedInCaller } from '../http/request.js';
import { type ApiResponse, problemResponse, type RenderedResponse, render, toProblem } from '../http/response.js';
import { authenticateTicket } from '../uploads/admission/authenticate-ticket.js';
import { ID_PATTERN } from '../uploads/model/ids.js';
import type { BasicContext, BasicServices, Clock } from '../uploads/model/ports.js';
import type { Caller } from '../uploads/model/record.js';
import { type Handler, invocationHandler } from './invocation.js';

export type Route<Ctx> = (ctx: Ctx, request: ApiRequest) => Promise<ApiResponse>;
/** A handler for each route that the construct sends to the function, and for no other. */
export type Routes<Id extends keyof typeof ROUTES, Ctx> = Record<(typeof ROUTES)[Id][number], Route<Ctx>>;
export type ApiHandler = Handler<APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2>;

/** What a protocol adds to every answer, and how it words a refusal. */
export interface ProtocolRendering {
  headers?: ApiResponse['headers'];
  problem?(problem: Problem, matched: MatchedRoute, error: unknown): ApiResponse;
}

export const NOBODY: Caller = { owner: '', claims: {} };

function callerOf(ctx: BasicContext, event: APIGatewayProxyEventV2): Promise<Caller> | Caller {
  if (OPEN_ROUTES.includes(routeOf(event))) return NOBODY;
  const secret = event.pathParameters?.ticket;
  return secret === undefined ? signedInCaller(event, ctx.config.ownerClaim) : authenticateTicket(ctx, secret);
}

export interface Serving {
  identify(): Promise<Caller> | Caller;
  serve(caller: Caller): Promise<ApiResponse>;
  rendering?: ProtocolRendering;
}

/** Serves a request that came through the API or the web function. Any error becomes an answer and a log line. */
export async function answerRoute(
  ctx: BasicContext,
  matched: MatchedRoute,
  { identify, serve, rendering = {} }: Serving,
): Promise<RenderedResponse> {
  let caller: Caller | undefined;
  let response: ApiResponse;
  try {
    caller = await identify();
    response = await serve(caller);
  } catch (error) {
    const id = matched.pathParameters?.id ?? '';
    const fields = { route: matched.routeKey, owner: caller?.owner, uploadId: ID_PATTERN.test(id) ? id : undefined };
    const problem = toProblem(error, ctx.telemetry, fields);
    ctx.telemetry.audit('Request is refused', { ...fields, code: problem.code });
    response = rendering.problem?.(problem, matched, error) ?? problemResponse(problem);
  }
  return render({ ...response, headers: { ...rendering.headers, ...response.headers } });
}

export function answer<Ctx extends BasicContext>(
  ctx: Ctx,
  event: APIGatewayProxyEventV2,
  routes: Partial<Record<RouteKey, Route<Ctx>>>,
  rendering?: ProtocolRendering,
): Promise<RenderedResponse> {
  const serve = (caller: Caller): Promise<ApiResponse> => {
    const route = routes[routeOf(event)];
    if (!route) throw new Error(`This function does not serve ${event.routeKey}`);
    return route(ctx, { ...readRequest(event), caller });
  };
  return answerRoute(ctx, event, { identify: () => callerOf(ctx, event), serve, rendering });
}

export function apiHandler<Id extends keyof typeof ROUTES, S extends BasicServices>(
  _id: Id,
  services: S,
  routes: Routes<Id, S & Clock>,
  rendering?: ProtocolRendering,
): ApiHandler {
  return invocationHandler(services, (ctx, event: APIGatewayProxyEventV2) => answer(ctx, event, routes, rendering));
}

/** Functions that back ends may invoke get API Gateway's events too. */
export function isApiEvent(event: unknown): event is APIGatewayProxyEventV2 {
  return typeof event === 'object' && event !== null && 'routeKey' in event && 'requestContext' in event;
}
