import type { IncomingMessage } from 'node:http';
import { Refusal } from '../../protocol/refusal.js';
import { OPEN_ROUTES, type RouteKey } from '../../protocol/routes.js';
import { type HttpRequest, type MatchedRoute, type RelayRequest, readHead, routeOf } from '../http/request.js';
import { type ApiResponse, NO_CONTENT, type RenderedResponse, render } from '../http/response.js';
import { FORM_ROUTES } from '../protocols/form/receive-form.js';
import { TUS_HEADERS, tusProblem } from '../protocols/tus/headers.js';
import { TUS_ROUTES } from '../protocols/tus/routes.js';
import { authenticateTicket } from '../uploads/admission/authenticate-ticket.js';
import { authenticateUploadSecret } from '../uploads/admission/authenticate-upload-secret.js';
import type { Context } from '../uploads/model/ports.js';
import type { Caller } from '../uploads/model/record.js';
import type { BodyStream } from '../uploads/receiving/stream-body.js';
import { answerRoute, NOBODY } from '../wiring/api.js';
import { corsHeaders, isPreflight } from './cors.js';
import { decodeFilename, matchRoute } from './match-route.js';

type Route = (ctx: Context, request: RelayRequest) => Promise<ApiResponse>;

const ROUTES: Partial<Record<RouteKey, Route>> = { ...TUS_ROUTES, ...FORM_ROUTES };
const WAYS_IN = "Use /tus or /form under an upload link's streamEndpoint, or the Location of a tus upload.";

function identify(ctx: Context, matched: MatchedRoute): Promise<Caller> | Caller {
  const { ticket, secret, id = '' } = matched.pathParameters ?? {};
  if (!ROUTES[routeOf(matched)]) throw new Refusal('not_found', `There is no such route. ${WAYS_IN}`);
  if (OPEN_ROUTES.includes(routeOf(matched))) return NOBODY;
  if (ticket !== undefined) return authenticateTicket(ctx, ticket);
  if (secret !== undefined) return authenticateUploadSecret(ctx, id, secret);
  throw new Refusal('unauthorized', `This address takes no token. ${WAYS_IN}`);
}

/** Does for the routes of tus and forms what API Gateway does on the other way in. */
export async function answerRequest(
  ctx: Context,
  message: IncomingMessage,
  body: BodyStream,
): Promise<RenderedResponse> {
  const { method = '', url = '' } = message;
  const headers = message.headers as HttpRequest['headers'];
  const cors = corsHeaders(ctx.config.web?.allowedOrigins ?? [], headers);
  if (isPreflight(method, headers)) return render({ ...NO_CONTENT, headers: cors });

  const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const matched = matchRoute(ctx.config, method, path, headers);
  const isTus = matched.routeKey.includes('/tus');
  return answerRoute(ctx, matched, {
    identify: () => identify(ctx, matched),
    serve(caller) {
      const head = readHead(matched, query);
      const request = { ...head, params: decodeFilename(head.params), body, bodyMayBeAltered: false, caller };
      return (ROUTES[head.route] as Route)(ctx, request);
    },
    rendering: isTus ? { headers: { ...TUS_HEADERS, ...cors }, problem: tusProblem } : { headers: cors },
  });
}
