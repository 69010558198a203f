import { buffer } from 'node:stream/consumers';
import { MAX_PART_SIZE, MiB } from '../../protocol/limits.js';
import { decodeAwsChunked } from './aws-chunked.js';
import type { Call } from './call.js';
import {
  type Algorithm,
  algorithmsFor,
  checksumFrom,
  checksumHeader,
  type Digests,
  etagFrom,
  findChecksum,
  isDigest,
  parseAlgorithm,
  startDigests,
} from './checksums.js';
import { notImplemented, S3Error } from './errors.js';
import type { Content } from './store.js';

const MAX_XML_BYTES = 8 * MiB;
const CHUNKED = 'STREAMING-UNSIGNED-PAYLOAD-TRAILER';

/** Bytes on their way in, and what their sender claims about them. */
export interface Body {
  chunks: AsyncIterable<Buffer>;
  minSize: number;
  maxSize: number;
  /** Of the `x-amz-checksum-` value in `claims`. */
  algorithm: Algorithm | undefined;
  /** Headers or form fields. A trailer joins them once the chunks are read. */
  claims: Map<string, string>;
  /** In hex. */
  signedSha256?: string | undefined;
}

/** Refuses malformed digests before any byte is read, and returns the checksum's algorithm. */
export function checkClaims(claims: Map<string, string>): Algorithm | undefined {
  const md5 = claims.get('content-md5');
  if (md5 !== undefined && !isDigest('MD5', md5)) throw new S3Error('InvalidDigest', 'The Content-MD5 is not valid.');
  const checksum = findChecksum(claims);
  if (checksum && !isDigest(checksum.algorithm, checksum.value)) {
    throw new S3Error('InvalidRequest', `Value for ${checksumHeader(checksum.algorithm)} header is invalid.`);
  }
  return checksum?.algorithm;
}

export function declaredLength({ headers }: Call, header = 'content-length'): number {
  const length = headers.get(header) ?? '';
  if (/^\d+$/.test(length)) return Number(length);
  throw new S3Error('MissingContentLength', `You must provide the ${header} header.`);
}

function tooLarge(maxSize: number): S3Error {
  return new S3Error('EntityTooLarge', `Your proposed upload exceeds the maximum allowed size of ${maxSize} bytes.`);
}

async function* withTrailer(chunks: AsyncIterable<Buffer>, claims: Map<string, string>): AsyncGenerator<Buffer> {
  const trailers = new Map<string, string>();
  yield* decodeAwsChunked(chunks, trailers);
  const name = claims.get('x-amz-trailer')?.toLowerCase() ?? '';
  const value = trailers.get(name);
  if (value === undefined) throw new S3Error('MalformedTrailerError', 'The trailer named by x-amz-trailer is missing.');
  claims.set(name, value);
}

export function requestBody(call: Call, claims: Map<string, string> = new Map(call.headers)): Body {
  const payload = call.headers.get('x-amz-content-sha256') ?? 'UNSIGNED-PAYLOAD';
  const signedSha256 = /^[\da-f]{64}$/.test(payload) ? payload : undefined;
  const isChunked = payload === CHUNKED;
  if (payload.startsWith('STREAMING-') && !isChunked) throw notImplemented('signed chunks');
  if (!signedSha256 && !isChunked && payload !== 'UNSIGNED-PAYLOAD') {
    throw new S3Error('InvalidArgument', 'x-amz-content-sha256 must be UNSIGNED-PAYLOAD or a SHA-256 in hex.');
  }
  const size = declaredLength(call, isChunked ? 'x-amz-decoded-content-length' : 'content-length');
  if (size > MAX_PART_SIZE) throw tooLarge(MAX_PART_SIZE);
  const trailing = isChunked ? claims.get('x-amz-trailer')?.replace(/^x-amz-checksum-/i, '') : undefined;
  const algorithm = checkClaims(claims) ?? parseAlgorithm(trailing);
  const announced = parseAlgorithm(claims.get('x-amz-sdk-checksum-algorithm'));
  if (announced && announced !== algorithm) {
    throw new S3Error('InvalidRequest', `x-amz-sdk-checksum-algorithm is ${announced}, but no such checksum was sent.`);
  }
  // The request must outlive a refusal, or the client could not read it.
  const raw = call.request.iterator({ destroyOnReturn: false });
  const chunks = isChunked ? withTrailer(raw, claims) : raw;
  return { chunks, minSize: size, maxSize: size, algorithm, claims, signedSha256 };
}

function compare({ claims, signedSha256 }: Body, digests: Digests): void {
  if (signedSha256 && Buffer.from(signedSha256, 'hex').toString('base64') !== digests.SHA256) {
    throw new S3Error('XAmzContentSHA256Mismatch', 'The x-amz-content-sha256 header does not match the body.');
  }
  if (claims.has('content-md5') && claims.get('content-md5') !== digests.MD5) {
    throw new S3Error('BadDigest', 'The Content-MD5 you specified did not match what we received.');
  }
  const algorithm = checkClaims(claims);
  if (algorithm && claims.get(checksumHeader(algorithm)) !== digests[algorithm]) {
    throw new S3Error('BadDigest', `The ${algorithm} you specified did not match the calculated checksum.`);
  }
}

/** Passes the bytes on, and throws at their end unless every claim holds. Fills in `digests`. */
async function* verified(body: Body, wanted: Algorithm[], digests: Digests = {}): AsyncGenerator<Buffer> {
  const algorithms = [...wanted];
  if (body.algorithm) algorithms.push(body.algorithm);
  if (body.signedSha256) algorithms.push('SHA256');
  if (body.claims.has('content-md5')) algorithms.push('MD5');
  const hashing = await startDigests(algorithms);
  const isExact = body.claims.has('x-amz-decoded-content-length');
  const wrongLength = (): S3Error => new S3Error('IncompleteBody', 'The body is not of the declared length.');
  let size = 0;
  for await (const chunk of body.chunks) {
    size += chunk.length;
    if (size > body.maxSize) throw isExact ? wrongLength() : tooLarge(body.maxSize);
    hashing.update(chunk);
    yield chunk;
  }
  if (size < body.minSize) {
    if (isExact) throw wrongLength();
    throw new S3Error('EntityTooSmall', `Your proposed upload is below the minimum of ${body.minSize} bytes.`);
  }
  compare(body, Object.assign(digests, hashing.end()));
}

/** Writes a body to disk, where it stays only if it is stored before the call ends. */
export async function receive(call: Call, body: Body, algorithm = body.algorithm): Promise<Content> {
  const { kmsKeyArn, hasRetention } = call.bucket;
  if (hasRetention && !body.algorithm && !body.claims.has('content-md5')) {
    throw new S3Error('InvalidRequest', 'Content-MD5 or an x-amz-checksum- header is required with Object Lock.');
  }
  const digests: Digests = {};
  const written = await call.store.files.write(verified(body, algorithmsFor(kmsKeyArn, algorithm), digests));
  return {
    segments: call.hold([{ ...written, digests }]),
    size: written.size,
    etag: etagFrom(kmsKeyArn, digests),
    checksum: checksumFrom(digests, algorithm),
    modifiedMs: call.options.now(),
  };
}

export function readSmallBody(body: Body): Promise<Buffer> {
  if (body.maxSize > MAX_XML_BYTES) throw new S3Error('MaxMessageLengthExceeded', 'Your request was too big.');
  return buffer(verified(body, []));
}
