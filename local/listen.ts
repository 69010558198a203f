import { once } from 'node:events';
import { createServer, type IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createActivity } from './activity.js';
import type { Clock } from './clock.js';
import { type Handler, jsonReply, LOOPBACK, send } from './http.js';

/** A handler that an interceptor holds back may never end. */
const PAUSE_TIMEOUT_MS = 1000;

export interface ListenOptions {
  clock: Clock;
  notice(text: string): void;
}

export interface Endpoint {
  url: string;
  /** Requests wait until this is called: the template needs the URLs before anything can answer. */
  serve(handler: Handler): void;
  isServing(): boolean;
  /** Cuts the requests under way, and resolves when their handlers have ended. New ones wait for `serve`. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

export async function listen(port: number, { clock, notice }: ListenOptions): Promise<Endpoint> {
  // The SDK sets its own clock by each answer's Date header, so that has to be the stack's time as it is sent.
  class ClockedResponse extends ServerResponse {
    override writeHead(status: number, ...rest: unknown[]): this {
      this.setHeader('date', new Date(clock.now()).toUTCString());
      return super.writeHead(status, ...(rest as []));
    }
  }

  const waiting: [IncomingMessage, ServerResponse][] = [];
  const answering = new Set<ServerResponse>();
  const handlers = createActivity();
  let handler: Handler | undefined;

  async function answer(handle: Handler, request: IncomingMessage, response: ServerResponse): Promise<void> {
    answering.add(response);
    try {
      await handle(request, response);
    } catch (error) {
      if (request.socket.destroyed) return;
      notice(`A request failed inside the runtime: ${error instanceof Error ? error.stack : error}`);
      if (response.headersSent) response.destroy();
      else send(response, jsonReply(500, { message: 'Internal Server Error' }));
    } finally {
      answering.delete(response);
    }
  }

  function accept(request: IncomingMessage, response: ServerResponse): void {
    if (!handler) waiting.push([request, response]);
    else if (!request.socket.destroyed) handlers.track(answer(handler, request, response));
  }

  // No timeouts: an upload may take hours, and a frozen function cannot notice that its connection was closed.
  const server = createServer({ ServerResponse: ClockedResponse, requestTimeout: 0, keepAliveTimeout: 0 }, accept);
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be opened (${error.code})`;
    throw new Error(`Port ${port} ${reason}; choose another port, or 0 for any free one`, { cause: error });
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    serve(next): void {
      handler = next;
      for (const [request, response] of waiting.splice(0)) accept(request, response);
    },
    isServing: (): boolean => handler !== undefined,
    pause(): Promise<void> {
      handler = undefined;
      for (const response of answering) response.destroy();
      return Promise.race([handlers.settled(), sleep(PAUSE_TIMEOUT_MS, undefined, { ref: false })]);
    },
    async close(): Promise<void> {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
