import type { Problem } from '../../../protocol/errors.js';
import { quoted, Refusal } from '../../../protocol/refusal.js';
import { readWholeNumber } from '../../http/body.js';
import type { MatchedRoute, RelayRequest } from '../../http/request.js';
import { type ApiResponse, problemResponse } from '../../http/response.js';
import { WrongOffset } from '../../uploads/receiving/append-checks.js';

const VERSION = '1.0.0';
const NOT_ALLOWED = 405;
export const LOCKED = 423;

export const TUS_HEADERS: Record<string, string> = { 'tus-resumable': VERSION, 'tus-version': VERSION };

export function requireVersion({ headers }: RelayRequest): void {
  const version = headers['tus-resumable'];
  if (version === VERSION) return;
  const message = `Tus-Resumable must be ${VERSION}; received ${version === undefined ? 'none' : quoted(version)}.`;
  throw new Refusal('invalid_request', message, { status: 412 });
}

export function methodOf(route: string, headers: RelayRequest['headers']): string {
  return headers['x-http-method-override']?.trim().toUpperCase() || route.slice(0, route.indexOf(' '));
}

export function notAllowed(method: string): Refusal {
  return new Refusal('invalid_request', `This address does not take ${quoted(method)}.`, { status: NOT_ALLOWED });
}

export function numberHeader({ headers }: RelayRequest, name: string): number | undefined {
  const text = headers[name.toLowerCase()];
  if (text === undefined) return undefined;
  if (name === 'Upload-Length' && /^[1-9]\d{15,}$/.test(text)) {
    throw new Refusal('too_large', `Upload-Length is larger than any file can be; received ${quoted(text)}.`);
  }
  return readWholeNumber(text, name);
}

export function tusProblem(problem: Problem, matched: MatchedRoute, error: unknown): ApiResponse {
  // tus-js-client starts again from zero after any failed HEAD but a 423, so a passing fault must get that status.
  const asksToWait = methodOf(matched.routeKey, matched.headers) === 'HEAD' && problem.code === 'unavailable';
  const response = problemResponse(asksToWait ? { ...problem, status: LOCKED, title: 'Locked' } : problem);
  const methods = matched.pathParameters?.id ? 'OPTIONS, HEAD, PATCH, DELETE, GET' : 'OPTIONS, POST';
  const headers = {
    ...response.headers,
    allow: problem.status === NOT_ALLOWED ? methods : undefined,
    'upload-offset': error instanceof WrongOffset ? error.actual : undefined,
  };
  return { ...response, headers };
}
