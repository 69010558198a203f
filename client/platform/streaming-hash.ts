import { createMD5, createSHA1, createSHA256 } from 'hash-wasm';
import type { Body, HashAlgorithm } from './platform.js';

const HASHERS = { sha256: createSHA256, sha1: createSHA1, md5: createMD5 };

/** For what WebCrypto cannot do. This file is loaded on demand, so it imports none of the client's code. */
export async function digestAsStream(body: Body, algorithm: HashAlgorithm, signal?: AbortSignal): Promise<Uint8Array> {
  const hasher = await HASHERS[algorithm]();
  if (ArrayBuffer.isView(body)) return hasher.update(body).digest('binary');
  const reader = body.stream().getReader();
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    if (signal?.aborted) {
      await reader.cancel();
      throw signal.reason;
    }
    hasher.update(read.value);
  }
  return hasher.digest('binary');
}
