import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { types } from 'node:util';
import { splitUrl } from './aws/sigv4.js';

export const LOOPBACK = '127.0.0.1';

export type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export interface Reply {
  status: number;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

export function jsonReply(status: number, value: unknown, headers: OutgoingHttpHeaders = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(value) };
}

export function messageOf(error: unknown): string {
  // Under Jest, Node's own errors are not instances of the test's Error.
  return types.isNativeError(error) ? error.message : String(error);
}

/** Undefined unless the URL's path is percent-encoded UTF-8. */
export function decodePath(url: string): string | undefined {
  try {
    return decodeURIComponent(splitUrl(url).path);
  } catch {
    return undefined;
  }
}

export function parseObject(text: string | Buffer): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text.toString());
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined as soon as the body is known to be over the limit. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer | undefined> {
  if (Number(request.headers['content-length']) > maxBytes) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > maxBytes) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}

/** Answers at once, but ends only when the request has: a client that is still sending would see a reset instead. */
export function send(response: ServerResponse, { status, headers, body = '' }: Reply): void {
  const { req: request } = response;
  const hasLength = status !== 204 && status !== 304;
  response.writeHead(status, { ...headers, ...(hasLength && { 'content-length': Buffer.byteLength(body) }) });
  if (request.complete) {
    response.end(body);
  } else {
    response.write(body);
    request.on('end', () => response.end()).resume();
  }
}

/** False when another site's page sent the request, also through a name that it has pointed at this machine. */
export function isOwnRequest({ headers }: IncomingMessage): boolean {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  return (
    /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i.test(host) &&
    (origin === undefined || origin === `http://${host}`) &&
    (site === 'none' || site === 'same-origin')
  );
}
