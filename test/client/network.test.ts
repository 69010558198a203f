import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { hold, inTurn, isCall, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { connect, expectStored, failureOf, SMALL, THREE_PARTS, until } from './support.js';

const stack = useStack();
const filename = 'file.bin';
const isSigning = isCall('POST /uploads/{id}/parts');
const isApi = ({ to }) => to === 'api';
const s3Error = (status, code) => ({ status, body: `<Error><Code>${code}</Code><Message>No.</Message></Error>` });

describe.each([
  ['one request', SMALL, [1]],
  ['parts', THREE_PARTS, [1, 2, 3]],
])('in %s', (_, bytes, parts) => {
  test('a URL that has expired is signed again', async () => {
    const { client, proxy } = await connect(stack);
    const sends = hold(proxy, isSend);
    const task = client.upload(bytes, { filename });
    await sends.reached;
    stack.advanceClock(16 * 60_000);
    sends.release();
    await expectStored(await task.done, bytes);
    expect(proxy.sends().map(({ status }) => status)).toContain(403);
    expect(proxy.storedParts()).toEqual(parts);
  });

  test.each([
    ["the signer's expired credentials", s3Error(400, 'ExpiredToken')],
    ['a byte damaged on the way', 'damage'],
    ['a dropped connection', 'drop'],
  ])('after %s, the bytes are signed and sent again', async (_, fault) => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    proxy.fault = inTurn(isSend, fault);
    await expectStored(await client.upload(bytes, { filename }).done, bytes);
    const attempts = proxy.sends().filter(({ partNumber }) => partNumber === proxy.sends()[0].partNumber);
    const [first, second] = attempts.map((seen) => proxy.log.indexOf(seen));
    expect(proxy.log.slice(first, second).some(isSigning)).toBe(true);
    expect(proxy.storedParts()).toEqual(parts);
  });

  test('every API call survives a drop, a 429, a 500, a 503 and a lost answer, and one upload results', async () => {
    const { client, proxy } = await connect(stack);
    const faults = {};
    proxy.fault = ({ to, route }) => {
      faults[route] ??= ['drop', { status: 429 }, { status: 500 }, { status: 503, body: '<html>' }, 'lose-answer'];
      return to === 'api' ? faults[route].shift() : undefined;
    };
    await expectStored(await client.upload(bytes, { filename }).done, bytes);
    expect((await client.list()).uploads).toHaveLength(1);
    expect(proxy.storedParts()).toEqual(parts);
  });

  test('two outages, each longer than all its retries, cost nothing', async () => {
    const { client, proxy } = await connect(stack, { retries: 3 });
    const starts = [isSend, ({ route }) => route.endsWith('complete')];
    let toDrop = 0;
    proxy.fault = (seen) => {
      if (!toDrop && starts[0]?.(seen) && starts.shift()) toDrop = 40;
      if (!toDrop) return undefined;
      toDrop--;
      return 'drop';
    };
    await expectStored(await client.upload(bytes, { filename }).done, bytes);
    expect(starts).toEqual([]);
  });

  test('retry carries on after a failure', async () => {
    const { client, proxy } = await connect(stack, { retries: 1 });
    proxy.fault = ({ route }) => (route.endsWith('complete') ? { status: 503 } : undefined);
    const task = client.upload(bytes, { filename });
    expect(await failureOf(task)).toMatchObject({ code: 'unavailable', retryable: true, status: 503 });
    proxy.fault = () => undefined;
    await expectStored(await task.retry(), bytes);
    expect(proxy.storedParts()).toEqual(parts);
  });
});

test('when the token expires after part 1, the function is asked for a new one and nothing restarts', async () => {
  const { another, proxy, user } = await connect(stack);
  let current = await stack.token(user, { expiresInSeconds: 300 });
  const token = vi.fn(async ({ refresh }) => {
    if (refresh) current = await stack.token(user);
    return current;
  });
  const second = hold(proxy, isPart(2));
  const task = another({ token, concurrency: 1 }).upload(THREE_PARTS, { filename });
  await second.reached;
  stack.advanceClock(400_000);
  second.release();
  await expectStored(await task.done, THREE_PARTS);
  expect(token.mock.calls.filter(([{ refresh }]) => refresh)).toHaveLength(1);
  expect(proxy.log.filter(isCall('POST /batch/create'))).toHaveLength(1);
  expect(proxy.storedParts()).toEqual([1, 2, 3]);
});

test.each([
  ['a refused token', 'nonsense', 'unauthorized', 1],
  ['a function whose new token is refused too', () => 'nonsense', 'unauthorized', 2],
  ['a token that is no header value', 'secret\nline', 'invalid_request', 0],
  ['a token function that throws', () => Promise.reject(new Error('signed out')), 'token_failed', 0],
])('%s fails without a loop', async (_, token, code, calls) => {
  const { client, proxy } = await connect(stack, { token });
  const error = await failureOf(client.upload(SMALL, { filename }));
  expect(error.code).toBe(code);
  expect(error.message).not.toContain('secret');
  expect(proxy.calls()).toHaveLength(calls);
});

test('a 401 that looks like a network failure leads to one refresh', async () => {
  const session = await connect(stack);
  let current = 'expired';
  const token = vi.fn(({ refresh }) => {
    if (refresh) current = session.token;
    return current;
  });
  session.proxy.fault = ({ headers }) => (headers.authorization === 'Bearer expired' ? 'drop' : undefined);
  const client = session.another({ token });
  await Promise.all([client.list(), client.list(), client.usage()]);
  const refreshes = () => token.mock.calls.filter(([{ refresh }]) => refresh).length;
  expect(refreshes()).toBe(1);

  session.proxy.fault = () => 'drop';
  await expect(session.another({ token }).list()).rejects.toMatchObject({ code: 'network' });
  expect(refreshes()).toBe(2);
});

test.each([429, 503])('Retry-After on a %i is honoured', async (status) => {
  const { client, proxy } = await connect(stack);
  proxy.fault = inTurn(isApi, { status, headers: { 'retry-after': '1' } });
  await client.upload(SMALL, { filename }).done;
  expect(proxy.log[1].at - proxy.log[0].at).toBeGreaterThan(990);
});

test('the wait doubles, and retries sets how often a request is repeated', async () => {
  const { client, proxy } = await connect(stack, { retries: 3, retryDelayMs: 40, maxRetryDelayMs: 1000 });
  proxy.fault = (seen) => (isSend(seen) ? s3Error(503, 'SlowDown') : undefined);
  const error = await failureOf(client.upload(SMALL, { filename }));
  expect(error).toMatchObject({ code: 'unavailable', retryable: true, message: expect.stringContaining('SlowDown') });
  const times = proxy.sends().map(({ at }) => at);
  expect(times).toHaveLength(4);
  for (const [index, leastMs] of [28, 58, 118].entries())
    expect(times[index + 1] - times[index]).toBeGreaterThan(leastMs);
});

test('a bucket that keeps refusing is reported after a few signatures', async () => {
  const { client, proxy } = await connect(stack);
  proxy.fault = (seen) => (isSend(seen) ? s3Error(403, 'AccessDenied') : undefined);
  const error = await failureOf(client.upload(SMALL, { filename }));
  expect(error).toMatchObject({ code: 'storage_refused', retryable: false, status: 403 });
  expect(error.message).toContain('AccessDenied');
  expect(proxy.sends()).toHaveLength(4);
});

test('an endpoint that never answers is reported soon, and one that is something else by name', async () => {
  const { client, proxy } = await connect(stack);
  proxy.fault = () => 'drop';
  await expect(client.list()).rejects.toMatchObject({ code: 'network', retryable: true });
  expect(proxy.calls()).toHaveLength(5);
  proxy.fault = () => ({ status: 200, body: '<html>' });
  await expect(client.list()).rejects.toThrow(/check the endpoint/);
});

test('an outage that outlasts offlineTimeoutMs ends in an error that a retry can mend', async () => {
  const { client, proxy } = await connect(stack, { offlineTimeoutMs: 30, retries: 2 });
  proxy.fault = () => (proxy.log.length > 1 ? 'drop' : undefined);
  const task = client.upload(SMALL, { filename });
  expect(await failureOf(task)).toMatchObject({ code: 'network', retryable: true });
  proxy.fault = () => undefined;
  await expectStored(await task.retry(), SMALL);
});

describe('a connection', () => {
  test.each([
    ['the bucket', isSend],
    ['the API', isApi],
  ])('to %s that goes silent is cut and tried again', async (_, matches) => {
    const { client, proxy } = await connect(stack, { stallTimeoutMs: 500 });
    proxy.fault = inTurn(matches, 'silence');
    await expectStored(await client.upload(SMALL, { filename }).done, SMALL);
    expect(proxy.log.filter(matches)[0].status).toBeUndefined();
    await until(() => proxy.open.api + proxy.open.bucket === 0);
  });

  test('that moves slowly, for longer than the limit, is left alone', async () => {
    const { client, proxy } = await connect(stack, { stallTimeoutMs: 2500 });
    // Loopback's buffers would swallow a slow reader's effect, so it is the source that trickles, once it is sent.
    let reads = 0;
    async function* trickle(pauseMs) {
      for (let start = 0; start < SMALL.length; start += 100) {
        await sleep(pauseMs);
        yield SMALL.subarray(start, start + 100);
      }
    }
    const source = { size: SMALL.length, slice() {}, stream: () => trickle(reads++ ? 60 : 0) };
    await expectStored(await client.upload(source, { filename }).done, SMALL);
    expect(proxy.sends()).toHaveLength(1);
  });
});
