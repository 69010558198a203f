import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { signIn } from '../../support/api.js';
import { CHUNK, tusAt } from './tus-support.js';

export const STREAMING = { streaming: 'true' };

/** A new user, and tus under the `streamEndpoint` of a link of theirs, where every request goes to the web function. */
export async function streamingUser(stack, terms = {}) {
  const api = await signIn(stack);
  const ticket = await api.ok('POST', '/tickets', { expiresIn: 30 * 86_400, ...terms });
  return { api, ticket, ...tusAt({ endpoint: ticket.streamEndpoint }) };
}

/** For `editTemplate`: shortens the web function's time limit, and the setting that tells it so. */
export const webTimeLimit = (seconds) => (template) => {
  for (const resource of Object.values<{ Type: string; Properties: unknown }>(template.Resources)) {
    if (resource.Type !== 'AWS::Lambda::WebFunctionRevision') continue;
    const text = JSON.stringify(resource.Properties).replace(/(?<=imeoutSeconds\\*":)900/g, seconds);
    resource.Properties = JSON.parse(text);
  }
};

/** A request whose body the test sends bit by bit. Without a content-length header it is chunked. */
export function openRequest(method, url, headers) {
  const request = httpRequest(url, { method, headers, agent: false });
  const answer = once(request, 'response').then(async ([response]) => {
    const text = Buffer.concat(await response.toArray()).toString();
    return { status: response.statusCode, headers: response.headers, body: text && JSON.parse(text) };
  });
  answer.catch(() => {});
  request.on('error', () => {}).flushHeaders();
  return {
    answer,
    write: (bytes) => new Promise((resolve) => request.write(bytes, resolve)),
    end: (bytes = undefined) => request.end(bytes) && answer,
    /** Closes the connection after all that was written, as a page that is closed does. */
    drop: () => request.socket.end(),
  };
}

export const openPatch = (url, offset, headers = {}) =>
  openRequest('PATCH', url, { 'tus-resumable': '1.0.0', ...CHUNK, 'upload-offset': offset, ...headers });
