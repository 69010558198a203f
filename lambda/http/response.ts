import { STATUS_CODES } from 'node:http';
import { ERROR_STATUS, type Problem } from '../../protocol/errors.js';
import { Refusal } from '../../protocol/refusal.js';
import type { LogFields, Telemetry } from '../uploads/model/ports.js';

export interface ApiResponse {
  status: number;
  headers?: Record<string, string | number | undefined>;
  /** Sent as JSON. */
  body?: unknown;
}

export interface RenderedResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
}

export const NO_CONTENT: ApiResponse = { status: 204 };

export function ok(body: unknown): ApiResponse {
  return { status: 200, body };
}

export function redirect(location: string): ApiResponse {
  return { status: 302, headers: { location } };
}

/** The one place where an error becomes an answer. What is not a `Refusal` is logged, and the caller told nothing. */
export function toProblem(error: unknown, telemetry: Telemetry, fields: LogFields): Problem {
  if (!(error instanceof Refusal)) {
    telemetry.fault('A request met a fault', error, fields);
    const refusal = new Refusal('unavailable', 'The service met a fault of its own. Try again.', { retryAfter: 1 });
    return toProblem(refusal, telemetry, fields);
  }
  const { code, message, extras } = error;
  const { status = ERROR_STATUS[code], ...more } = extras;
  return { type: 'about:blank', title: STATUS_CODES[status] ?? code, status, code, detail: message, message, ...more };
}

export function problemResponse(problem: Problem): ApiResponse {
  const headers = { 'content-type': 'application/problem+json', 'retry-after': problem.retryAfter };
  return { status: problem.status, headers, body: problem };
}

export function render({ status, headers, body }: ApiResponse): RenderedResponse {
  const all = {
    'cache-control': 'no-store',
    ...(body !== undefined && { 'content-type': 'application/json', 'x-content-type-options': 'nosniff' }),
    ...headers,
  };
  const present = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  return {
    statusCode: status,
    headers: Object.fromEntries(present),
    body: body === undefined ? '' : JSON.stringify(body),
  };
}
