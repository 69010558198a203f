import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CfnOutput, Duration } from 'aws-cdk-lib';
import { WebFunction, WebFunctionAuthType, WebFunctionCode, WebFunctionRuntime } from 'aws-cdk-lib/aws-lambda';
import { afterAll, expect, test, vi } from 'vitest';
import { useStack } from '../support/stack.js';
import { ECHO, smallStack } from './small-stack.js';

const SERVER = `
  process.on('SIGTERM', () => console.log('SIGTERM'));
  const [host, port] = process.env.AWS_LAMBDA_HTTP_ENDPOINT.split(':');
  require('node:http').createServer(async (request, response) => {
    if (request.url === '/early') return response.writeHead(413).end('too large');
    if (request.url === '/hang-up') return response.writeHead(413, { connection: 'close' }).end('too large');
    let bytes = 0;
    request.on('data', (chunk) => console.log('received', bytes += chunk.length));
    request.on('error', () => console.log('cut off'));
    request.on('end', () => response.end(JSON.stringify({ headers: request.headers, bytes, now: Date.now() })));
  }).listen(port, host);`;

const folder = mkdtempSync(join(tmpdir(), 'web-function-test-'));
writeFileSync(join(folder, 'index.js'), SERVER);
afterAll(() => rmSync(folder, { recursive: true }));

const logs = [];
const stack = useStack({
  onLog: ({ source, text }) => logs.push(`${source}: ${text}`),
  defineStack: smallStack(({ stack, addFunction, addRoute }) => {
    addRoute('GET /me', addFunction('Echo', ECHO));
    const define = (id, props) =>
      new WebFunction(stack, id, {
        code: WebFunctionCode.fromAssetToManagedBucket(folder),
        runtime: WebFunctionRuntime.NODEJS_24_X,
        defaultEndpointAuth: WebFunctionAuthType.APPLICATION_MANAGED,
        ...props,
      });
    const { endpoint } = define('Web', { timeout: Duration.minutes(1) });
    new CfnOutput(stack, 'Url', { value: `https://${endpoint.domainName}` });
    define('Brief', { timeout: Duration.seconds(3), maxConcurrencyPerEnvironment: 1 });
    define('Broken', { entryPoint: 'missing.js' });
  }),
});

const logged = (line) => vi.waitUntil(() => logs.includes(line), 30_000);
const get = async (id = 'Web') => (await fetch(stack.webFunction(id).url)).json();

/** A request whose body stays open until the test ends it. */
function open(path, { id = 'Web', ...options } = {}) {
  logs.length = 0;
  const sent = request(stack.webFunction(id).url + path, { method: 'PATCH', agent: false, ...options });
  const answer = new Promise((resolve, reject) => sent.on('response', resolve).on('error', reject));
  sent.write('abc');
  return { sent, answer };
}

test('streams a body to the server, without the headers that Lambda removes', async () => {
  expect(stack.outputs.Url).toBe(stack.webFunction().url);
  const headers = { 'x-http-method-override': 'DELETE', trailer: 'upload-checksum', 'lambda-web-x': '1', kept: 'yes' };
  const { sent, answer } = open('/', { headers });
  await logged('Web: received 3');
  sent.end('de');
  const seen = JSON.parse((await (await answer).toArray()).join(''));
  expect(seen).toMatchObject({ bytes: 5, headers: { kept: 'yes', host: new URL(stack.outputs.Url).host } });
  expect(seen.headers['lambda-web-request-id']).toBe((await answer).headers['lambda-web-request-id']);
  expect(Object.keys(headers).filter((name) => name in seen.headers)).toEqual(['kept']);
});

test.each(['/early', '/hang-up'])('holds the answer to %s back until the whole body is in', async (path) => {
  await get();
  const { sent, answer } = open(path);
  expect(await Promise.race([answer, sleep(300, 'held')])).toBe('held');
  for (let count = 0; count < 20; count++) if (!sent.write(Buffer.alloc(1 << 20))) await once(sent, 'drain');
  sent.end();
  expect([(await answer).statusCode, (await (await answer).toArray()).join('')]).toEqual([413, 'too large']);
});

test('tells the server when the client has gone', async () => {
  const { sent, answer } = open('/');
  await logged('Web: received 3');
  sent.destroy();
  await expect(answer).rejects.toThrow('socket hang up');
  await logged('Web: cut off');
});

test('ends a request at its time limit, and refuses one over its concurrency', async () => {
  const { sent, answer } = open('/', { id: 'Brief' });
  await logged('Brief: received 3');
  expect((await fetch(stack.webFunction('Brief').url)).status).toBe(429);
  const { statusCode, headers } = await answer;
  expect([statusCode, headers['lambda-web-error-type']]).toEqual([504, 'Runtime.RequestTimeout']);
  await logged('Brief: cut off');
  sent.destroy();
});

test('a process that ignores SIGTERM is killed, and the next request starts another', async () => {
  const web = stack.webFunction();
  const { sent, answer } = open('/');
  await logged('Web: received 3');
  const [pid, memory] = [await web.pid(), await web.memory()];
  expect(memory.peakRssBytes).toBeGreaterThan(10_000_000);
  await web.stop();
  expect(logs).toContain('Web: SIGTERM');
  expect((await answer).statusCode).toBe(502);
  sent.destroy();
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  await get();
  expect(await web.pid()).not.toBe(pid);
});

test("the server keeps the stack's time", async () => {
  await get();
  stack.advanceClock(86_400_000);
  expect((await get()).now).toBeGreaterThan(Date.now() + 86_000_000);
});

test('a server that does not start is a 502, with the reason in the log', async () => {
  expect((await fetch(stack.webFunction('Broken').url)).status).toBe(502);
  expect(logs.join('\n')).toMatch(/Broken: .*missing\.js/);
});
