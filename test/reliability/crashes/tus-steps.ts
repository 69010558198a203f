import { sha256, split } from '../../support/api.js';
import { PART_SIZE } from '../support/miniature.js';

export const TUS = { 'tus-resumable': '1.0.0' };
export const CHUNK = { ...TUS, 'content-type': 'application/offset+octet-stream' };

const base64 = (text) => Buffer.from(text).toString('base64');
export const described = ({ filename, bytes }) => ({
  'upload-metadata': `filename ${base64(filename)},sha256 ${base64(sha256(bytes))}`,
});

export async function tusCreate(user, headers) {
  return (await user.persist(() => user.request('POST', '/tus', undefined, { ...TUS, ...headers }))).headers;
}

/** As a tus client does: after a fault it asks for the offset, and sends only what is missing. */
export async function tusSend(user, url, bytes, chunkSize, lastHeaders = {}) {
  let offset = 0;
  let answer;
  for (const chunk of split(bytes, chunkSize)) {
    const isLast = offset + chunk.length === bytes.length;
    const headers = { ...CHUNK, 'upload-offset': String(offset), ...(isLast && lastHeaders) };
    let tries = 0;
    answer = await user.persist(async () => {
      const head = tries++ > 0 && (await user.request('HEAD', url, undefined, TUS));
      if (head && head.headers.get('upload-offset') !== String(offset)) return head;
      return user.request('PATCH', url, chunk, headers);
    });
    offset += chunk.length;
  }
  return answer.headers.get('upload-file-url');
}

export async function tusPiece(user, bytes, chunkSize = PART_SIZE) {
  const created = await tusCreate(user, { 'upload-length': String(bytes.length), 'upload-concat': 'partial' });
  await tusSend(user, created.get('location'), bytes, chunkSize);
  return created.get('location');
}
