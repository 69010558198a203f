import { randomUUID } from 'node:crypto';
import {
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  request as requestTo,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import { finished, pipeline } from 'node:stream/promises';
import { jsonReply, LOOPBACK, send } from '../http.js';
import type { ServerProcess } from './server-process.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'OPTIONS', 'DELETE'];
const CONNECTION_HEADERS = ['connection', 'keep-alive', 'upgrade', 'expect', 'te', 'trailer'];
const REMOVED_FROM_REQUESTS = [
  ...['proxy-authenticate', 'proxy-authorization', 'proxy-connection', 'x-real-ip'],
  ...['x-http-method-override', 'x-http-method', 'x-method-override'],
];

export interface ForwardOptions {
  endpointName: string;
  timeoutMs: number;
  /** Starts the server if none is running. */
  server(): Promise<ServerProcess>;
}

function without(headers: IncomingHttpHeaders, names: string[]): OutgoingHttpHeaders {
  const namedByConnection = headers.connection?.toLowerCase().split(/\s*,\s*/) ?? [];
  const removed = [...CONNECTION_HEADERS, ...namedByConnection, ...names];
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !removed.includes(name) && !name.startsWith('lambda-web-')),
  );
}

/** An answer of Lambda's own, which has no CORS headers. */
export function refuse(response: ServerResponse, status: number, errorType?: string): void {
  const headers = errorType ? { 'lambda-web-error-type': errorType } : {};
  send(response, jsonReply(status, { message: STATUS_CODES[status] }, headers));
}

/** Resolves with the server's answer, but only once the server has been sent the whole body. */
async function exchange(
  request: IncomingMessage,
  { port, agent }: ServerProcess,
  added: OutgoingHttpHeaders,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const { method, url: path } = request;
  const headers = { ...without(request.headers, REMOVED_FROM_REQUESTS), ...added };
  const outgoing = requestTo({ host: LOOPBACK, port, agent, method, path, headers, signal });
  const answered = new Promise<IncomingMessage>((resolve, reject) => {
    outgoing.on('response', resolve).on('error', reject);
  });
  // A server that hangs up early has still answered; the rest of the body is then read and dropped.
  outgoing.on('close', () => request.unpipe(outgoing).resume());
  // Node's client stops reporting that its socket has drained once the answer is complete.
  outgoing.on('response', ({ socket }) => {
    if (outgoing.writableFinished) return;
    const resume = (): void => void request.resume();
    socket.on('drain', resume);
    outgoing.once('finish', () => socket.off('drain', resume));
  });
  request.pipe(outgoing);
  outgoing.flushHeaders();
  const answer = await answered;
  await finished(request, { signal });
  return answer;
}

/** Passes one request to a web function's server, as its endpoint does. */
export async function forward(
  request: IncomingMessage,
  response: ServerResponse,
  options: ForwardOptions,
): Promise<void> {
  const requestId = randomUUID();
  response.setHeader('lambda-web-request-id', requestId);
  if (request.httpVersion !== '1.1') return refuse(response, 505);
  if (!METHODS.includes(request.method ?? '')) return refuse(response, 400);

  const added = {
    'x-forwarded-for': [request.headers['x-forwarded-for'] ?? [], request.socket.remoteAddress].flat().join(', '),
    'lambda-web-request-id': requestId,
    'lambda-web-endpoint-name': options.endpointName,
  };
  const cancel = new AbortController();
  response.once('close', () => response.writableFinished || cancel.abort());
  let timer: NodeJS.Timeout | undefined;
  try {
    const server = await options.server();
    timer = setTimeout(() => cancel.abort('timeout'), options.timeoutMs);
    const answer = await exchange(request, server, added, cancel.signal);
    response.writeHead(answer.statusCode ?? 502, without(answer.headers, ['transfer-encoding']));
    await pipeline(answer, response);
  } catch {
    if (response.headersSent || response.destroyed) response.destroy();
    else if (cancel.signal.reason === 'timeout') refuse(response, 504, 'Runtime.RequestTimeout');
    else refuse(response, 502);
  } finally {
    clearTimeout(timer);
  }
}
