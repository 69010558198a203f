import { createHash } from 'node:crypto';
import { type ClientRequest, request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { KiB, MiB } from '../../protocol/limits.js';
import { unreadable } from '../errors.js';
import { type Body, isBytes, type Platform, sizeOf } from '../platform/platform.js';
import { abortable } from '../support/signals.js';
import { FileRange } from './file-source.js';

/** Small enough that a slow connection is seen to move. */
const WRITE_SIZE = 256 * KiB;

async function* blocksOf(body: Body): AsyncGenerator<Uint8Array> {
  if (isBytes(body)) {
    for (let start = 0; start < body.length; start += MiB) {
      // Hashing a whole part in one go would starve the sockets.
      if (start) await setImmediate();
      yield body.subarray(start, start + MiB);
    }
    return;
  }
  try {
    yield* body instanceof FileRange ? body.blocks() : body.stream();
  } catch (error) {
    throw unreadable(error);
  }
}

const digest: Platform['digest'] = async (body, algorithm, signal) => {
  const hash = createHash(algorithm);
  for await (const block of blocksOf(body)) {
    signal?.throwIfAborted();
    hash.update(block);
  }
  return hash.digest();
};

/** Stops without an error when the connection closes: the request reports that itself. */
async function writeBody(request: ClientRequest, body: Body, onProgress: (bytes: number) => void): Promise<void> {
  const closed = new AbortController();
  request.once('close', () => closed.abort());
  let written = 0;
  for await (const block of blocksOf(body)) {
    for (let start = 0; start < block.length; start += WRITE_SIZE) {
      const bytes = block.subarray(start, start + WRITE_SIZE);
      const flushed = new Promise<unknown>((resolve) => request.write(bytes, resolve));
      if (await abortable(flushed, closed.signal).catch(() => true)) return;
      written += bytes.length;
      onProgress(written);
    }
  }
  request.end();
}

/** Node's fetch cannot tell a silent connection from a slow one, and copies what it sends. */
const send: Platform['send'] = async ({ method, url, headers }, body, signal, onProgress) => {
  const request = (url.startsWith('https:') ? httpsRequest : httpRequest)(url, { method, headers, signal });
  request.setHeader('content-length', sizeOf(body));
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.once('response', resolve).on('error', reject);
      writeBody(request, body, onProgress).catch(reject);
    });
    return { status: response.statusCode ?? 0, text: await text(response), etag: response.headers.etag };
  } finally {
    // The bucket may refuse before it has read everything.
    if (!request.writableEnded) request.destroy();
  }
};

/** Node makes no preflights, so a form has nothing to save. */
export const nodePlatform: Platform = { method: 'PUT', digest, send };
