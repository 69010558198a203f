import { send } from '../../support/api.js';
import { intercepting } from '../../support/watch.js';
import { CHUNK, encodeMetadata, idOf, tusAt } from './tus-support.js';

class Refused extends Error {}

function passed({ status, body }) {
  if (status >= 400) throw new Refused(body.code);
  return body;
}

const WAYS = {
  async api(api, filename, bytes, metadata) {
    const { id, parts } = passed(
      await api.call('POST', '/uploads', { filename, size: bytes.length, metadata, kind: metadata.kind }),
    );
    await send(parts[0], bytes);
    return passed(await api.finish(id)).id;
  },

  async 'companion multipart'(api, filename, bytes, metadata) {
    const { uploadId } = passed(await api.call('POST', '/s3/multipart', { filename, metadata }));
    await fetch((await api.ok('GET', `/s3/multipart/${uploadId}/1`)).url, { method: 'PUT', body: bytes });
    return passed(await api.call('POST', `/s3/multipart/${uploadId}/complete`, { parts: [{ PartNumber: 1 }] })).id;
  },

  async 'companion single'(api, filename, bytes, metadata) {
    const target = passed(
      await api.call('POST', '/s3/params', { filename, metadata: { ...metadata, size: bytes.length } }),
    );
    await send(target, bytes);
    return passed(await api.finish(target.id)).id;
  },

  async tus(api, filename, bytes, metadata) {
    const tus = tusAt(api);
    const created = await tus.post({
      'upload-defer-length': 1,
      'upload-metadata': encodeMetadata({ filename, ...metadata }),
    });
    passed(created);
    passed(await tus.patch(created.headers.location, 0, bytes));
    passed(await tus.patch(created.headers.location, bytes.length, '', { 'upload-length': bytes.length }));
    return idOf(created.headers.location);
  },

  async 'tus concatenation'(api, filename, bytes, metadata) {
    const tus = tusAt(api);
    const urls = [];
    for (const half of [bytes.subarray(0, bytes.length >> 1), bytes.subarray(bytes.length >> 1)]) {
      const piece = await tus.post({ ...CHUNK, 'upload-concat': 'partial', 'upload-length': half.length }, half);
      // A piece is an open upload, and counts against the quota until it is terminated or expires.
      if (piece.status >= 400) for (const url of urls) await tus.request('DELETE', url);
      passed(piece);
      urls.push(piece.headers.location);
    }
    const final = await tus.join(urls, { filename, ...metadata });
    passed(final);
    return idOf(final.headers.location);
  },

  async form({ endpoint, token }, filename, bytes, metadata) {
    const body = new FormData();
    for (const [name, value] of Object.entries(metadata)) body.append(name, value);
    body.append('file', new File([bytes], filename));
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(`${endpoint}/form`, { method: 'POST', headers, body });
    return passed({ status: response.status, body: await response.json() }).id;
  },
};

export const WAY_NAMES = Object.keys(WAYS);

/** Uploads a small file in one of the ways. Resolves with its record, or with the code of the refusal. */
export async function uploadBy(way, api, filename, content, metadata = {}) {
  try {
    return await api.ok('GET', `/uploads/${await WAYS[way](api, filename, Buffer.from(content), metadata)}`);
  } catch (error) {
    if (error instanceof Refused) return error.message;
    throw error;
  }
}

/** Runs `work` as if verifying outlasted every request: each finds its time used up, and the queue does not move. */
export async function whileVerifyingIsSlow(stack, work) {
  const release = stack.holdQueue();
  const spendTime = ({ operation }) => void (operation === 'GetItem' && stack.advanceClock(26_000));
  await intercepting(stack, spendTime, work).finally(release);
}
