import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import type { Problem } from '../../../protocol/errors.js';
import { MAX_RELAYED_BYTES, RECOMMENDED_CHUNK_SIZE } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import { mediaTypeOf, readWholeNumber } from '../../http/body.js';
import type { HttpRequest } from '../../http/request.js';
import { type ApiResponse, problemResponse } from '../../http/response.js';
import { digestOf, requireDigest } from '../../uploads/model/checksums.js';
import type { Digest } from '../../uploads/model/ports.js';

const VERSION = '1.0.0';
const CHUNK_TYPE = 'application/offset+octet-stream';
const NOT_ALLOWED = 405;
const CHECKSUM_MISMATCH = 460;
export const LOCKED = 423;
export const CHUNK_ALGORITHMS: Digest['algorithm'][] = ['sha1', 'sha256', 'md5'];

export const TUS_HEADERS: Record<string, string> = { 'tus-resumable': VERSION, 'tus-version': VERSION };

export function requireVersion({ headers }: HttpRequest): void {
  const version = headers['tus-resumable'];
  if (version === VERSION) return;
  const message = `Tus-Resumable must be ${VERSION}; received ${version === undefined ? 'none' : quoted(version)}.`;
  throw new Refusal('invalid_request', message, { status: 412 });
}

export function methodOf(route: string, headers: HttpRequest['headers']): string {
  return headers['x-http-method-override']?.trim().toUpperCase() || route.slice(0, route.indexOf(' '));
}

export function notAllowed(method: string): Refusal {
  return new Refusal('invalid_request', `This address does not take ${quoted(method)}.`, { status: NOT_ALLOWED });
}

export function numberHeader({ headers }: HttpRequest, name: string): number | undefined {
  const text = headers[name.toLowerCase()];
  if (text === undefined) return undefined;
  if (name === 'Upload-Length' && /^[1-9]\d{15,}$/.test(text)) {
    throw new Refusal('too_large', `Upload-Length is larger than any file can be; received ${quoted(text)}.`);
  }
  return readWholeNumber(text, name);
}

export function hasChunk(request: HttpRequest): boolean {
  return request.body.length > 0 || mediaTypeOf(request) === CHUNK_TYPE;
}

function checkChunkDigest({ headers, body }: HttpRequest): void {
  const header = headers['upload-checksum'];
  if (header === undefined) return;
  const [name = '', value = ''] = header.trim().split(/ +/);
  const algorithm = CHUNK_ALGORITHMS.find((known) => known === name.toLowerCase().replace('-', ''));
  if (!algorithm) {
    throw invalid(`Upload-Checksum must use one of ${CHUNK_ALGORITHMS.join(', ')}; received ${quoted(name)}.`);
  }
  const declared = requireDigest(algorithm, value, 'Upload-Checksum');
  const actual = digestOf(algorithm, body);
  if (declared === actual) return;
  const message = `Upload-Checksum is ${declared}, but the chunk has ${actual}. Send it again.`;
  throw new Refusal('checksum_mismatch', message, { status: CHECKSUM_MISMATCH });
}

export function readChunk(request: HttpRequest): Buffer {
  const { body } = request;
  if (mediaTypeOf(request) !== CHUNK_TYPE) {
    const message = `Content-Type must be ${CHUNK_TYPE}; received ${quoted(mediaTypeOf(request))}.`;
    throw new Refusal('invalid_request', message, { status: 415 });
  }
  if (body.length > MAX_RELAYED_BYTES) {
    const limit = `A request may carry at most ${MAX_RELAYED_BYTES} bytes; received ${body.length}.`;
    throw new Refusal('too_large', `${limit} Set chunkSize to ${RECOMMENDED_CHUNK_SIZE}.`);
  }
  checkChunkDigest(request);
  return body;
}

/** tus-js-client starts again from zero after any failed HEAD but a 423, so that is how "not now" is said. */
export function tusProblem(problem: Problem, event: APIGatewayProxyEventV2): ApiResponse {
  const isHead = methodOf(event.routeKey, event.headers) === 'HEAD';
  const isPassing = isHead && problem.code === 'unavailable';
  const response = problemResponse(isPassing ? { ...problem, status: LOCKED, title: 'Locked' } : problem);
  if (problem.status !== NOT_ALLOWED) return response;
  const allow = event.pathParameters?.id ? 'OPTIONS, HEAD, PATCH, DELETE, GET' : 'OPTIONS, POST';
  return { ...response, headers: { ...response.headers, allow } };
}
