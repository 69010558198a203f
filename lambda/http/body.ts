import { MAX_JSON_BODY_BYTES } from '../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../protocol/refusal.js';
import { essenceOf } from '../../protocol/type-rules.js';
import { type HttpRequest, notUtf8, parseParameters } from './request.js';

function encodingOf({ body }: HttpRequest): string {
  const mark = body.length >= 2 ? body.readUInt16BE(0) : 0;
  if (mark === 0xfffe) return 'utf-16le';
  return mark === 0xfeff ? 'utf-16be' : 'utf-8';
}

/** UTF-8, or what a byte-order mark says. */
function readText(request: HttpRequest): string {
  const { length } = request.body;
  if (length > MAX_JSON_BODY_BYTES) {
    throw new Refusal('too_large', `The body may have at most ${MAX_JSON_BODY_BYTES} bytes; received ${length}.`);
  }
  try {
    return new TextDecoder(encodingOf(request), { fatal: true }).decode(request.body).trim();
  } catch {
    throw notUtf8();
  }
}

function parseJson(text: string): unknown {
  if (text === '') return {};
  if (text.includes('\0')) throw notUtf8();
  try {
    return JSON.parse(text) ?? {};
  } catch (error) {
    throw invalid(`The body is not valid JSON: ${quoted((error as Error).message)}.`);
  }
}

/** Whatever Content-Type says, since `curl -d` calls everything a form. No body counts as an empty object. */
export function readJson(request: HttpRequest): unknown {
  return parseJson(readText(request));
}

/** JSON, or the fields of a URL-encoded form. */
export function readJsonOrForm(request: HttpRequest): unknown {
  const text = readText(request);
  const saysForm = mediaTypeOf(request) === 'application/x-www-form-urlencoded';
  return saysForm && !text.startsWith('{') ? parseParameters(text) : parseJson(text);
}

export function mediaTypeOf(request: Pick<HttpRequest, 'headers'>): string {
  return essenceOf(request.headers['content-type'] ?? '');
}

export function readWholeNumber(text: string, field: string): number {
  if (/^\d{1,15}$/.test(text.trim())) return Number(text);
  throw invalid(`${field} must be a whole number of 0 or more; received ${quoted(text)}.`);
}
