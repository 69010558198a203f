import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { MAX_RELAYED_BYTES, RECOMMENDED_CHUNK_SIZE } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import { mediaTypeOf } from '../../http/body.js';
import type { RelayRequest } from '../../http/request.js';
import { digestOf, readDigest } from '../../uploads/model/checksums.js';
import type { Context, Digest } from '../../uploads/model/ports.js';
import type { StreamedChunk } from '../../uploads/receiving/stream-chunk.js';
import { streamingAdvice } from '../streaming-advice.js';

const CHUNK_TYPE = 'application/offset+octet-stream';
const CHECKSUM_MISMATCH = 460;
export const CHUNK_ALGORITHMS: Digest['algorithm'][] = ['sha1', 'sha256', 'md5'];

function checksumMismatch(message: string): Refusal {
  return new Refusal('checksum_mismatch', message, { status: CHECKSUM_MISMATCH });
}

function declaredDigest({ headers }: RelayRequest): Digest | undefined {
  const header = headers['upload-checksum'];
  if (header === undefined) return undefined;
  const [name = '', text = ''] = header.trim().split(/ +/);
  const algorithm = CHUNK_ALGORITHMS.find((known) => known === name.toLowerCase().replace('-', ''));
  if (!algorithm) {
    throw invalid(`Upload-Checksum must use one of ${CHUNK_ALGORITHMS.join(', ')}; received ${quoted(name)}.`);
  }
  const value = readDigest(algorithm, text);
  if (value !== undefined) return { algorithm, value };
  const message = `Upload-Checksum must hold a ${algorithm} digest in base64; received ${quoted(text)}.`;
  // Base64 of another length is a well-formed header that no chunk can match.
  throw /^[\w+/-]+={0,2}$/.test(text) ? checksumMismatch(message) : invalid(message);
}

function requireMatch({ value }: Digest, actual: string): void {
  if (value !== actual)
    throw checksumMismatch(`Upload-Checksum is ${value}, but the chunk has ${actual}. Send it again.`);
}

async function* matchingAtEnd(digest: Digest, blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const hash = createHash(digest.algorithm);
  for await (const block of blocks) {
    hash.update(block);
    yield block;
  }
  requireMatch(digest, hash.digest('base64'));
}

export function hasChunk(request: RelayRequest): boolean {
  return Boolean(request.body.length) || mediaTypeOf(request) === CHUNK_TYPE;
}

/** The request's bytes. A wrong checksum throws here if they are all in hand, and else when the last is read. */
export function readChunk({ config }: Context, request: RelayRequest): Buffer | StreamedChunk {
  const { body } = request;
  if (mediaTypeOf(request) !== CHUNK_TYPE) {
    const message = `Content-Type must be ${CHUNK_TYPE}; received ${quoted(mediaTypeOf(request))}.`;
    throw new Refusal('invalid_request', message, { status: 415 });
  }
  const digest = declaredDigest(request);
  if (!Buffer.isBuffer(body)) {
    const blocks = digest ? matchingAtEnd(digest, body.blocks) : body.blocks;
    return { length: body.length, blocks, allOrNothing: digest !== undefined };
  }
  if (body.length > MAX_RELAYED_BYTES) {
    const limit = `A request may carry at most ${MAX_RELAYED_BYTES} bytes; received ${body.length}.`;
    throw new Refusal(
      'too_large',
      `${limit} Set chunkSize to ${RECOMMENDED_CHUNK_SIZE}, or ${streamingAdvice(config)}.`,
    );
  }
  if (digest) requireMatch(digest, digestOf(digest.algorithm, body));
  return body;
}

/** Reads a small streamed chunk to its end, so that a wrong one is refused before an upload is created for it. */
export async function bufferIfSmall(chunk: Buffer | StreamedChunk): Promise<Buffer | StreamedChunk> {
  if (Buffer.isBuffer(chunk) || chunk.length === undefined || chunk.length > MAX_RELAYED_BYTES) return chunk;
  return buffer(chunk.blocks);
}

/** Whether there is a byte, for a request that must have none. It uses the body up. */
export async function hasBytes(body: RelayRequest['body']): Promise<boolean> {
  if (Buffer.isBuffer(body) || body.length) return Boolean(body.length);
  for await (const block of body.blocks) if (block.length > 0) return true;
  return false;
}
