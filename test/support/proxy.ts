import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { vi } from 'vitest';

const READ_AHEAD_BYTES = 16 * 1024 * 1024;

/** One request, as the proxy's log and its `fault` function see it. */
export interface Seen {
  to: 'api' | 'bucket';
  method: string;
  /** Such as `POST /uploads/{id}/parts`; the method alone for the bucket. */
  route: string;
  partNumber?: number;
  /** Whether it came to the bucket's second host name. */
  alternate: boolean;
  /** Whether it is an empty batch, with which a page prepares for its first real call. */
  warmsUp: boolean;
  headers: Record<string, string>;
  /** `performance.now()` on arrival. */
  at: number;
  /** Set once the real service has answered. */
  status?: number;
}

/**
 * - `drop`: the connection is cut, and nothing arrives.
 * - `lose-answer`: the request takes effect, and the connection is cut.
 * - `withhold-answer`: the request takes effect, and the connection stays open with no answer.
 * - `silence`: the connection stays open, and nothing happens.
 * - `damage`: one bit of the body is flipped.
 * - `hide-etag`: the answer has no ETag.
 * - `{status}`: the proxy answers by itself.
 */
export type Fault =
  | 'drop'
  | 'lose-answer'
  | 'withhold-answer'
  | 'silence'
  | 'damage'
  | 'hide-etag'
  | { status: number; headers?: Record<string, string>; body?: string };

function describe(to, alternate, { method, url, headers }): Seen {
  const { pathname, searchParams } = new URL(url, 'http://proxy');
  const route =
    to === 'api'
      ? `${method} ${pathname.replace(/^\/t\/[^/]+/, '').replace(/\/uploads\/[^/]+/, '/uploads/{id}')}`
      : method;
  const partNumber = Number(searchParams.get('partNumber')) || undefined;
  const warmsUp = route.startsWith('POST /batch/') && Number(headers['content-length']) === '{"uploads":[]}'.length;
  return { to, method, route, partNumber, alternate, warmsUp, headers, at: performance.now() };
}

/**
 * Stands between a client and a local stack, as loopback origins for the API and for the bucket's two names, to
 * which it points the signed URLs. Set `fault` to break or hold requests; preflights are only logged.
 */
export async function startProxy(stack) {
  const proxy = {
    apiUrl: '',
    fault: (_: Seen): Fault | undefined | Promise<Fault | undefined> => undefined,
    log: [] as Seen[],
    preflights: [] as Seen[],
    open: { api: 0, bucket: 0 },
    /** How many connections were made, with or without a request. */
    connections: { api: 0, bucket: 0 },
    /** The most requests that were open at one time. */
    peak: { api: 0, bucket: 0 },
    calls: () => proxy.log.filter(({ to }) => to === 'api').map(({ route }) => route),
    sends: () => proxy.log.filter(({ to, method }) => to === 'bucket' && method !== 'GET'),
    /** The numbers of the parts that the bucket took, sorted, with repeats. */
    storedParts: () =>
      proxy
        .sends()
        .filter(({ status }) => status < 300)
        .map(({ partNumber = 1 }) => partNumber)
        .sort((a, b) => a - b),
    /** Waits out the requests that a client had written when it gave up, which the proxy may not have read yet. */
    async drain() {
      // Connections are accepted in order, so whatever came earlier has been seen once these are.
      for (const server of servers) {
        const probe = connect(server.address().port, '127.0.0.1');
        await once(probe.end().resume(), 'close');
      }
      await vi.waitUntil(() => open.api + open.bucket === 0, { timeout: 60_000 });
    },
    close: () => Promise.all(servers.map((server) => new Promise((done) => server.close(done).closeAllConnections()))),
  };
  const { open } = proxy;
  const servers = [];

  async function relay(upstream, seen, request, response) {
    const isPreflight = seen.method === 'OPTIONS';
    (isPreflight ? proxy.preflights : proxy.log).push(seen);
    // Read at once, since a socket that nobody reads never shows that its client has left.
    const incoming = request.pipe(new PassThrough({ highWaterMark: READ_AHEAD_BYTES }));
    response.once('close', () => incoming.destroy());
    const fault = isPreflight ? undefined : await proxy.fault(seen);
    if (fault === 'silence') return undefined;
    if (fault === 'drop' || request.socket.destroyed) return request.socket.destroy();
    if (fault?.status) {
      await once(incoming.resume(), 'end');
      const cors = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'retry-after' };
      return response.writeHead(fault.status, { ...cors, ...fault.headers }).end(fault.body);
    }

    // The host is part of what was signed.
    const { host, hostname, port } = new URL(upstream);
    const { method, url: path } = request;
    const outgoing = forward({ hostname, port, path, method, headers: { ...request.headers, host } });
    if (fault === 'damage') {
      incoming.once('data', (chunk) => {
        chunk[0] ^= 1;
      });
    }
    incoming.pipe(outgoing.on('error', () => response.headersSent || response.destroy()));
    response.once('close', () => outgoing.writableEnded || outgoing.destroy());
    const [answer] = await once(outgoing, 'response');
    // A refusal may come before the body's end.
    incoming.unpipe(outgoing).resume();
    const { 'content-length': _length, 'transfer-encoding': _encoding, ...headers } = answer.headers;
    const body = seen.to === 'api' ? [pointAtProxy(await text(answer))] : answer;
    seen.status = answer.statusCode;
    if (fault === 'lose-answer' || fault === 'withhold-answer') {
      answer.resume();
      return fault === 'lose-answer' && request.socket.destroy();
    }
    if (headers.link) headers.link = headers.link.replace(endpoint, bucketUrl);
    if (fault === 'hide-etag') delete headers.etag;
    if (!request.complete) await once(request, 'end');
    return pipeline(body, response.writeHead(answer.statusCode, headers));
  }

  async function listen(to, upstream, alternate = false) {
    const server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 }, (request, response) => {
      proxy.peak[to] = Math.max(proxy.peak[to], ++open[to]);
      response.once('close', () => open[to]--);
      relay(upstream, describe(to, alternate, request), request, response).catch(() => response.destroy());
    });
    servers.push(server.on('connection', () => proxy.connections[to]++));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  }

  const bucketUrl = await listen('bucket', stack.s3.endpoint);
  const { endpoint, alternateEndpoint = endpoint } = stack.s3;
  const alternateUrl = await listen('bucket', alternateEndpoint, true);
  const pointAtProxy = (json) =>
    json.replaceAll(`${endpoint}/`, `${bucketUrl}/`).replaceAll(`${alternateEndpoint}/`, `${alternateUrl}/`);
  proxy.apiUrl = await listen('api', stack.apiUrl);
  return proxy;
}

/** A `fault` that meets the first requests that match with these faults, one each. */
export function inTurn(matches: (seen: Seen) => boolean, ...faults: Fault[]) {
  return (seen: Seen) => (matches(seen) ? faults.shift() : undefined);
}

/** Makes matching requests wait until `release`. `reached` resolves when the first has come. */
export function hold(proxy, matches: (seen: Seen) => boolean) {
  let arrive: () => void;
  let release: (fault?: Fault) => void;
  const reached = new Promise<void>((resolve) => {
    arrive = resolve;
  });
  const released = new Promise<Fault | undefined>((resolve) => {
    release = resolve;
  });
  proxy.fault = (seen) => {
    if (!matches(seen)) return undefined;
    arrive();
    return released;
  };
  return {
    reached,
    /** Those that wait meet `fault`; later ones pass. */
    release(fault?: Fault) {
      proxy.fault = () => undefined;
      release(fault);
    },
  };
}

export const isSend = ({ to, method }: Seen) => to === 'bucket' && method !== 'GET';
export const isPart = (number: number) => (seen: Seen) => seen.partNumber === number;
export const isCall = (route: string) => (seen: Seen) => seen.route === route;
