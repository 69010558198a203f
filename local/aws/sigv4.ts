import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { ALGORITHM, signatureOf, stringToSign } from './signing.js';
import type { FindPrincipal, Principal } from './types.js';

const MAX_SKEW_MS = 900_000;
const MAX_EXPIRY_SECONDS = 604_800;

export class AuthError extends Error {
  override readonly name: string = 'AuthError';
  readonly code: string;
  readonly status: number;

  constructor(code: string, status: number, message: string) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

export interface AuthOptions {
  findPrincipal: FindPrincipal;
  service: string;
  region: string;
  /** In milliseconds since 1970. */
  now: number;
  /** Without it, the payload hash is taken on trust, and checking the body against it is the caller's job. */
  body?: Buffer;
}

/** Each refusal as S3 names it, then as the JSON services do. */
const REFUSALS = {
  unsigned: ['AccessDenied', 403, 'MissingAuthenticationTokenException'],
  malformedHeader: ['AuthorizationHeaderMalformed', 400, 'IncompleteSignatureException'],
  malformedQuery: ['AuthorizationQueryParametersError', 400, 'IncompleteSignatureException'],
  invalid: ['InvalidArgument', 400, 'IncompleteSignatureException'],
  unknownKey: ['InvalidAccessKeyId', 403, 'UnrecognizedClientException'],
  badToken: ['InvalidToken', 400, 'UnrecognizedClientException'],
  skewed: ['RequestTimeTooSkewed', 403, 'InvalidSignatureException'],
  outOfDate: ['AccessDenied', 403, 'InvalidSignatureException'],
  mismatch: ['SignatureDoesNotMatch', 403, 'InvalidSignatureException'],
} as const;

type Refusal = keyof typeof REFUSALS;

/** What a header, a query or a form says about its own signature. */
interface SignatureFields {
  algorithm: string | undefined;
  credential: string | undefined;
  date: string | undefined;
  token: string | undefined;
  signature: string | undefined;
  signedHeaders?: string | undefined;
  /** The refusal for when it cannot be understood. */
  malformed: Refusal;
}

function refuse({ service }: AuthOptions, refusal: Refusal, message: string): never {
  const [s3Code, s3Status, jsonCode] = REFUSALS[refusal];
  throw service === 's3' ? new AuthError(s3Code, s3Status, message) : new AuthError(jsonCode, 400, message);
}

/** Percent-encodes all but RFC 3986's unreserved characters. */
export function uriEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Not `new URL`, which would resolve the `.` and `..` that an S3 key may hold. */
export function splitUrl(url: string): { path: string; query: URLSearchParams } {
  const mark = url.includes('?') ? url.indexOf('?') : url.length;
  return { path: url.slice(0, mark), query: new URLSearchParams(url.slice(mark)) };
}

function fieldsFromHeader({ headers }: IncomingMessage): SignatureFields {
  const [, algorithm, credential, signedHeaders, signature] =
    /^(\S+) +Credential=([^,]+), *SignedHeaders=([^,]+), *Signature=(\S+)$/.exec(headers.authorization ?? '') ?? [];
  const date = headers['x-amz-date']?.toString();
  const token = headers['x-amz-security-token']?.toString();
  return { algorithm, credential, signedHeaders, signature, date, token, malformed: 'malformedHeader' };
}

function fieldsByName(get: (name: string) => string | undefined, malformed: Refusal): SignatureFields {
  return {
    algorithm: get('X-Amz-Algorithm'),
    credential: get('X-Amz-Credential'),
    date: get('X-Amz-Date'),
    token: get('X-Amz-Security-Token'),
    signature: get('X-Amz-Signature'),
    signedHeaders: get('X-Amz-SignedHeaders'),
    malformed,
  };
}

function scopeOf({ date = '' }: SignatureFields, { region, service }: AuthOptions): string[] {
  return [date.slice(0, 8), region, service, 'aws4_request'];
}

function findSigner(signed: SignatureFields, options: AuthOptions): Principal {
  if (signed.algorithm !== ALGORITHM || !signed.credential || !signed.date || !signed.signature) {
    refuse(options, signed.malformed, `An ${ALGORITHM} signature with its credential and date is required.`);
  }
  const [accessKeyId = '', ...scope] = signed.credential.split('/');
  const expected = scopeOf(signed, options).join('/');
  if (scope.join('/') !== expected) {
    refuse(options, signed.malformed, `The credential's scope is ${scope.join('/')}; expecting ${expected}.`);
  }
  const principal = options.findPrincipal(accessKeyId);
  if (!principal || (principal.sessionToken && !signed.token)) {
    refuse(options, 'unknownKey', 'The access key id is unknown, or lacks its session token.');
  }
  if (signed.token !== principal.sessionToken) refuse(options, 'badToken', 'The session token is not valid.');
  return principal;
}

function checkSignature(signed: SignatureFields, signer: Principal, text: string, options: AuthOptions): void {
  const expected = Buffer.from(signatureOf(text, signer, scopeOf(signed, options)));
  const received = Buffer.from(signed.signature ?? '');
  if (received.length !== expected.length || !timingSafeEqual(received, expected)) {
    refuse(options, 'mismatch', 'The signature does not match the request. Check the key and the signed headers.');
  }
}

function checkTime(signed: SignatureFields, expires: string | undefined, options: AuthOptions): void {
  const parts = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/.exec(signed.date ?? '');
  const ageMs = options.now - Date.parse(`${parts?.slice(1, 4).join('-')}T${parts?.slice(4).join(':')}Z`);
  if (Number.isNaN(ageMs)) refuse(options, signed.malformed, 'X-Amz-Date must have the form 20060102T150405Z.');
  if (expires === undefined) {
    if (Math.abs(ageMs) <= MAX_SKEW_MS) return;
    refuse(options, 'skewed', 'The difference between the request time and the current time is too large.');
  }
  if (!/^\d+$/.test(expires) || Number(expires) > MAX_EXPIRY_SECONDS) {
    refuse(options, signed.malformed, `X-Amz-Expires must be from 0 to ${MAX_EXPIRY_SECONDS} seconds.`);
  }
  if (ageMs < -MAX_SKEW_MS) refuse(options, 'outOfDate', 'Request is not valid yet');
  if (ageMs > Number(expires) * 1000) refuse(options, 'outOfDate', 'Request has expired');
}

/** S3 signs the path encoded once; every other service encodes it a second time. */
function canonicalPath(path: string, options: AuthOptions): string {
  try {
    return uriEncode(options.service === 's3' ? decodeURIComponent(path) : path).replaceAll('%2F', '/');
  } catch {
    return refuse(options, 'invalid', 'The path is not percent-encoded UTF-8.');
  }
}

function canonicalQuery(query: URLSearchParams): string {
  // NUL sorts before every encoded character, which orders the pairs by name and then by value.
  return [...query]
    .filter(([name]) => name !== 'X-Amz-Signature')
    .map(([name, value]) => `${uriEncode(name)}\0${uriEncode(value)}`)
    .sort()
    .join('&')
    .replaceAll('\0', '=');
}

function canonicalHeaders(request: IncomingMessage, signed: SignatureFields, options: AuthOptions): string {
  const names = signed.signedHeaders?.split(';') ?? [];
  const mustBeSigned = (name: string): boolean =>
    name === 'host' || (options.service === 's3' && name.startsWith('x-amz-') && name !== 'x-amz-content-sha256');
  const unsigned = Object.keys(request.headers).filter((name) => mustBeSigned(name) && !names.includes(name));
  if (unsigned.length > 0) {
    refuse(options, 'unsigned', `There were headers present in the request which were not signed: ${unsigned}`);
  }
  const values = request.headersDistinct;
  return names.map((name) => `${name}:${(values[name] ?? []).join(',').replace(/[ \t]+/g, ' ')}\n`).join('');
}

function payloadHash(request: IncomingMessage, presigned: boolean, options: AuthOptions): string {
  if (options.body) return createHash('sha256').update(options.body).digest('hex');
  const declared = request.headers['x-amz-content-sha256']?.toString() ?? (presigned ? 'UNSIGNED-PAYLOAD' : undefined);
  return declared ?? refuse(options, 'invalid', 'The x-amz-content-sha256 header is required.');
}

/** Checks the Signature Version 4 in a request's Authorization header or query, and returns who made it. */
export function authenticate(request: IncomingMessage, options: AuthOptions): Principal {
  const { path, query } = splitUrl(request.url ?? '/');
  const presigned = query.has('X-Amz-Algorithm') || query.has('X-Amz-Signature');
  if (!presigned && !request.headers.authorization) refuse(options, 'unsigned', 'The request is not signed.');
  if (presigned && request.headers.authorization) {
    refuse(options, 'invalid', 'Only one auth mechanism allowed: the query or the Authorization header.');
  }
  const signed = presigned
    ? fieldsByName((name) => query.get(name) ?? undefined, 'malformedQuery')
    : fieldsFromHeader(request);
  const signer = findSigner(signed, options);
  checkTime(signed, presigned ? (query.get('X-Amz-Expires') ?? '') : undefined, options);
  const canonicalRequest = [
    request.method ?? '',
    canonicalPath(path, options),
    canonicalQuery(query),
    canonicalHeaders(request, signed, options),
    signed.signedHeaders ?? '',
    payloadHash(request, presigned, options),
  ];
  checkSignature(signed, signer, stringToSign(canonicalRequest, signed.date ?? '', scopeOf(signed, options)), options);
  return signer;
}

/** Checks the signature over an S3 form's policy. Field names are in lower case. */
export function authenticateForm(fields: Map<string, string>, options: AuthOptions): Principal {
  const policy = fields.get('policy') ?? refuse(options, 'unsigned', 'The form has no policy.');
  const signed = fieldsByName((name) => fields.get(name.toLowerCase()), 'invalid');
  const signer = findSigner(signed, options);
  checkSignature(signed, signer, policy, options);
  return signer;
}
