import type { ServiceConfig } from '../../protocol/deployment.js';
import { invalid, quoted } from '../../protocol/refusal.js';
import { TICKET_PREFIX } from '../../protocol/routes.js';
import type { HttpRequest, MatchedRoute } from '../http/request.js';

const PATH = /^(?:\/t\/(?<ticket>[^/]+)|\/u\/(?<secret>[^/]+)(?=\/tus\/.))?\/(?<protocol>tus|form)(?:\/(?<rest>.*))?$/;

/** The route as API Gateway would name it. Its key holds nothing of the path's secrets, and so may be logged. */
export function matchRoute(
  { web }: ServiceConfig,
  method: string,
  path: string,
  headers: HttpRequest['headers'],
): MatchedRoute {
  const { ticket, secret, protocol = '', rest } = PATH.exec(path)?.groups ?? {};
  const isServed = web?.protocols.includes(protocol) && (ticket === undefined || web.tickets);
  if (!isServed) return { routeKey: '$default', headers };
  const base = `${ticket === undefined ? '' : TICKET_PREFIX}/${protocol}`;
  if (!rest) return { routeKey: `${method} ${base}`, headers, pathParameters: { ticket } };
  if (protocol === 'form') {
    return { routeKey: `${method} ${base}/{filename}`, headers, pathParameters: { ticket, filename: rest } };
  }
  // Lambda removes X-HTTP-Method-Override. Of the requests that clients send as a POST, only a PATCH has an offset.
  const meant = method === 'POST' && headers['upload-offset'] !== undefined ? 'PATCH' : method;
  return { routeKey: `${meant} ${base}/{id+}`, headers, pathParameters: { ticket, secret, id: rest } };
}

export function decodeFilename(params: HttpRequest['params']): HttpRequest['params'] {
  try {
    return { ...params, filename: params.filename && decodeURIComponent(params.filename) };
  } catch {
    throw invalid(`The name in the path must be percent-encoded UTF-8; received ${quoted(params.filename)}.`);
  }
}
