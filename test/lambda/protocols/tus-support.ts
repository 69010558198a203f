import { signIn, split } from '../../support/api.js';

export const CHUNK = { 'content-type': 'application/offset+octet-stream' };

export const encodeMetadata = (values) =>
  Object.entries(values)
    .map(([key, value]) => `${key} ${Buffer.from(value).toString('base64')}`)
    .join(',');

export const idOf = (url) => url.split('/').at(-1);

/** tus by plain fetch. A header set to undefined is left out. */
export function tusAt({ endpoint, token }) {
  async function request(method, url, headers = {}, body = undefined) {
    const all = { 'tus-resumable': '1.0.0', authorization: token && `Bearer ${token}`, ...headers };
    const response = await fetch(url, {
      method,
      redirect: 'manual',
      headers: Object.entries(all).filter(([, value]) => value !== undefined),
      body: body === undefined ? undefined : Buffer.from(body),
    });
    const text = await response.text();
    return { status: response.status, headers: Object.fromEntries(response.headers), body: text && JSON.parse(text) };
  }

  const post = (headers, body) => request('POST', `${endpoint}/tus`, headers, body);
  const head = (url) => request('HEAD', url);
  const patch = (url, offset, bytes, headers) =>
    request('PATCH', url, { ...CHUNK, 'upload-offset': offset, ...headers }, bytes);

  /** With no length, it is deferred. */
  async function create(length, metadata = undefined, headers = {}) {
    const answer = await post({
      ...(length === undefined ? { 'upload-defer-length': 1 } : { 'upload-length': length }),
      'upload-metadata': metadata && encodeMetadata(metadata),
      ...headers,
    });
    if (answer.status !== 201) throw new Error(`POST: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.headers.location;
  }

  /** Resolves with the last answer, or the first that is no success. */
  async function fill(url, bytes, chunkSize = 4_194_304) {
    let answer;
    for (const [index, chunk] of split(Buffer.from(bytes), chunkSize).entries()) {
      answer = await patch(url, index * chunkSize, chunk);
      if (answer.status !== 204) break;
    }
    return answer;
  }

  async function partial(bytes) {
    const url = await create(bytes.length, undefined, { 'upload-concat': 'partial' });
    await fill(url, bytes);
    return url;
  }

  const join = (urls, metadata = undefined) =>
    post({ 'upload-concat': `final;${urls.join(' ')}`, 'upload-metadata': metadata && encodeMetadata(metadata) });

  return { endpoint, request, post, head, patch, create, fill, partial, join };
}

export async function tusUser(stack) {
  const api = await signIn(stack);
  return { api, ...tusAt(api) };
}
