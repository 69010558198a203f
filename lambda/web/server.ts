import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { config, requiredVariable } from '../aws/config.js';
import { withTelemetry } from '../aws/telemetry.js';
import type { Context } from '../uploads/model/ports.js';
import { services } from '../wiring/full.js';
import { answerRequest } from './answer-request.js';
import { IncomingBody } from './incoming-body.js';

/** The rest is for storing what has arrived: 45 of 900 seconds, and at least 5 of a shorter limit. */
const WORKING_SHARE = 0.95;
const MIN_SPARE_MS = 5000;

/** Ends a request's time at once, and resolves when it has been answered. */
const running = new Set<() => Promise<unknown>>();

function contextFor({ headers }: IncomingMessage): Context {
  const now = Date.now();
  const timeoutMs = (config.web?.timeoutSeconds ?? 0) * 1000;
  const workingMs = Math.max(timeoutMs / 2, Math.min(timeoutMs * WORKING_SHARE, timeoutMs - MIN_SPARE_MS));
  // A function cannot be deployed with its own address, but Lambda forwards only requests whose Host is that.
  const streamUrl = `${new URL(config.apiUrl).protocol}//${headers.host}`;
  return { ...services, config: { ...config, streamUrl }, stopAt: now + workingMs, deadline: now + timeoutMs };
}

async function serve(message: IncomingMessage, response: ServerResponse): Promise<void> {
  const ctx = contextFor(message);
  const body = new IncomingBody(message, ctx);
  const requestId = String(message.headers['lambda-web-request-id']);
  const answered = withTelemetry(requestId, async () => {
    const { statusCode, headers, body: text } = await answerRequest(ctx, message, body);
    const length = statusCode === 204 ? {} : { 'content-length': Buffer.byteLength(text) };
    response.writeHead(statusCode, { ...headers, ...length }).flushHeaders();
    response.write(text);
  });
  const stop = (): Promise<void> => {
    ctx.stopAt = 0;
    body.wake();
    return answered;
  };
  running.add(stop);
  await answered.finally(() => running.delete(stop));
  await body.discardRest();
  response.end();
}

// Lambda ends requests and idle connections itself, and Node's own limits would come first.
const server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 }, (message, response) => {
  serve(message, response).catch((error: unknown) => {
    services.telemetry.fault('A request could not be answered', error);
    response.destroy();
  });
});

const address = new URL(`http://${requiredVariable('AWS_LAMBDA_HTTP_ENDPOINT')}`);
server.listen(Number(address.port || 80), address.hostname);

// Lambda leaves one second, in which the requests under way store what they hold.
process.once('SIGTERM', async () => {
  server.close();
  await Promise.allSettled([...running].map((stop) => stop()));
  setImmediate(() => process.exit(0));
});
