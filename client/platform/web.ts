import { MAX_BUFFERED_PART_SIZE } from '../../protocol/limits.js';
import { wrapError } from '../errors.js';
import { MIN_WATCHED_BYTES, SLOWEST_BYTES_PER_MS } from '../support/tuning.js';
import { lendBytes } from './lend-bytes.js';
import { type Body, type HashAlgorithm, isBytes, type Platform, sizeOf } from './platform.js';

async function digest(body: Body, algorithm: HashAlgorithm, signal?: AbortSignal): Promise<Uint8Array> {
  if (algorithm !== 'sha256' || !crypto.subtle || sizeOf(body) > MAX_BUFFERED_PART_SIZE) {
    const { digestAsStream } = await import('./streaming-hash.js').catch((error) => {
      throw wrapError(error, 'network', 'Could not load the hasher');
    });
    return digestAsStream(body, algorithm, signal);
  }
  const sha256 = (bytes: Uint8Array): Promise<ArrayBuffer> => crypto.subtle.digest('SHA-256', bytes as BufferSource);
  return new Uint8Array(await (isBytes(body) ? sha256(body) : lendBytes(await toBlob(body), sha256)));
}

async function toBlob(body: Body): Promise<Blob> {
  if (isBytes(body)) return new Blob([body as BlobPart]);
  return 'arrayBuffer' in body ? (body as Blob) : new Response(body.stream()).blob();
}

const send: Platform['send'] = async ({ method, url, fields, headers = {} }, body, signal, onProgress) => {
  const size = sizeOf(body);
  let payload: Blob | FormData = await toBlob(body);
  if (fields) {
    const form = new FormData();
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    form.append('file', payload, 'file');
    payload = form;
  }
  signal.throwIfAborted();
  if (!globalThis.XMLHttpRequest) {
    const deadline = performance.now() + size / SLOWEST_BYTES_PER_MS;
    const timer = setInterval(() => performance.now() < deadline && onProgress(0), 100);
    const answer = await fetch(url, { method, headers, body: payload, signal }).finally(() => clearInterval(timer));
    return { status: answer.status, text: await answer.text(), etag: answer.headers.get('etag') };
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    for (const [name, value] of Object.entries(headers)) {
      if (name !== 'content-length') request.setRequestHeader(name, value);
    }
    if (size >= MIN_WATCHED_BYTES) request.upload.onprogress = ({ loaded }) => onProgress(Math.min(loaded, size));
    request.onloadend = () =>
      request.status
        ? resolve({ status: request.status, text: request.responseText, etag: request.getResponseHeader('etag') })
        : reject(new Error('the network is down, or its CORS rules refuse this page'));
    signal.onabort = () => request.abort();
    request.send(payload);
  });
};

/** Each signed PUT has its own URL and so its own CORS preflight, while form POSTs share one. */
export const webPlatform: Platform = { method: 'POST', digest, send };
