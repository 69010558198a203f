import { randomBytes } from 'node:crypto';
import { rm, utimes, writeFile } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { expectStored, fileWith, linkFor, P, SMALL, THREE_PARTS, temporaryFolder, until } from '../client/support.js';
import { INSECURE_HOST, launchWithProfile, servePage, useBrowser } from '../support/browser.js';
import { hold, inTurn, isCall, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { openProfile } from './client-support.js';

const stack = useStack({ gatewayErrorsLackCors: true });
const browser = useBrowser();
const ORIGINS = Object.entries({ 'a secure context': '127.0.0.1', 'plain http': INSECURE_HOST });
let site: Awaited<ReturnType<typeof servePage>>;
beforeAll(async () => {
  site = await servePage(new URL('client-page.ts', import.meta.url));
});
afterAll(() => site?.close());

/** `load` opens the page, in a new tab unless given one, with a `client` in it. */
async function visit(options = {}, host = '127.0.0.1') {
  const profile = await openProfile(browser, stack);
  async function load(tab = undefined) {
    const page = tab ?? (await profile.context.newPage());
    await page.goto(site.url.replace('127.0.0.1', host));
    await page.evaluate((all) => void Object.assign(window, { client: new UploadClient(all) }), {
      ...profile.settings,
      ...options,
    });
    return page;
  }
  return { ...profile, load };
}

async function start(page, path, options = {}) {
  await page.setInputFiles('input', path);
  await page.evaluate((given) => void Object.assign(window, { task: client.upload(picked(), given) }), options);
}
const outcomeIn = (page) => page.evaluate(() => outcome(task.done));
const savedIn = (page) => page.evaluate(() => Object.keys(localStorage));

async function upload(page, bytes, options = {}) {
  await start(page, await fileWith(bytes), options);
  return outcomeIn(page);
}

describe.each(ORIGINS)('in %s', (_, host) => {
  test('files go across origins, verified, with the streaming hasher only where WebCrypto is missing', async () => {
    const { load, proxy, context } = await visit({}, host);
    const scripts = [];
    context.on('request', (request) => scripts.push(request.url()));
    const page = await load();
    for (const bytes of [Buffer.alloc(0), SMALL, THREE_PARTS]) await expectStored(await upload(page, bytes), bytes);
    expect(proxy.sends().map(({ method }) => method)).toEqual(['POST', 'POST', 'PUT', 'PUT', 'PUT']);
    expect(new Set(proxy.preflights.map(({ to }) => to))).toEqual(new Set(['api', 'bucket']));
    expect(await page.evaluate(() => Boolean(crypto.subtle))).toBe(host !== INSECURE_HOST);
    expect(scripts.some((url) => url.includes('streaming-hash'))).toBe(host === INSECURE_HOST);
  });

  test('the same file from two tabs at once makes two records', async () => {
    const { load, proxy } = await visit({ concurrency: 1 }, host);
    const path = await fileWith(THREE_PARTS);
    const second = hold(proxy, isPart(2));
    const tabs = [await load(), await load()];
    await start(tabs[0], path);
    await second.reached;
    await start(tabs[1], path);
    await until(() => proxy.log.filter(isPart(2)).length === 2);
    second.release();
    const uploads = await Promise.all(tabs.map(outcomeIn));
    expect(uploads[0].id).not.toBe(uploads[1].id);
    for (const each of uploads) await expectStored(each, THREE_PARTS);
  });

  test('a retry at once after a failure keeps what is stored', async () => {
    const { load, proxy } = await visit({ concurrency: 1, retries: 0 }, host);
    proxy.fault = inTurn(isPart(2), { status: 500 });
    const page = await load();
    await page.setInputFiles('input', await fileWith(THREE_PARTS));
    const result = await page.evaluate(() => {
      const task = client.upload(picked());
      return outcome(task.done.catch(task.retry));
    });
    await expectStored(result, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
    expect(await savedIn(page)).toEqual([]);
  });
});

test('after a reload at 20%, the file is picked again and only the missing parts are sent', async () => {
  const { load, proxy } = await visit({ concurrency: 1 });
  const bytes = randomBytes(5 * P);
  const path = await fileWith(bytes);
  const second = hold(proxy, isPart(2));
  const page = await load();
  await start(page, path);
  await second.reached;
  await load(page);
  second.release('drop');
  expect(await savedIn(page)).toHaveLength(1);
  await start(page, path);
  await expectStored(await outcomeIn(page), bytes);
  expect(proxy.storedParts()).toEqual([1, 2, 3, 4, 5]);
  expect(await savedIn(page)).toEqual([]);
});

const uploadSmallFiles = (page, count) =>
  page.evaluate((length) => {
    const files = Array.from({ length }, (_, n) => new File([`${n}`], `${n}.txt`));
    window.all = Promise.all(files.map((file) => outcome(client.upload(file).done)));
  }, count);
const statusesIn = (page) => page.evaluate(async () => (await all).map(({ status, message }) => status ?? message));

test('after a reload, small files that fill a link are picked up, once each', async () => {
  const session = await visit();
  const { load, proxy, client } = session;
  const page = await load();
  const endpoint = await linkFor(stack, session, { maxFiles: 5 });
  const underLink = () =>
    page.evaluate((url) => void Object.assign(window, { client: new UploadClient({ endpoint: url }) }), endpoint);
  const sends = hold(proxy, isSend);
  await underLink();
  await uploadSmallFiles(page, 5);
  await until(() => proxy.sends().length === 5);
  await load(page);
  sends.release('drop');
  await underLink();
  await uploadSmallFiles(page, 5);
  expect(await statusesIn(page)).toEqual(Array(5).fill('ready'));
  expect((await client.list()).uploads).toHaveLength(5);
  expect(await savedIn(page)).toEqual([]);
});

describe("the bucket's second host name", () => {
  test('gives small files twelve connections', async () => {
    const { load, proxy } = await visit();
    const page = await load();
    // The first five wait for the sixth, which tries the second name, and the rest until twelve are open.
    const alternateAnswered = until(() => proxy.sends().some(({ alternate, status }) => alternate && status));
    const full = until(() => proxy.open.bucket === 12);
    proxy.fault = async (seen) => {
      const index = proxy.sends().indexOf(seen);
      if (index >= 0 && seen !== proxy.sends().find(({ alternate }) => alternate))
        await (index < 6 ? alternateAnswered : full);
    };
    await uploadSmallFiles(page, 30);
    expect(await statusesIn(page)).toEqual(Array(30).fill('ready'));
    expect(proxy.peak.bucket).toBe(12);
  });

  test('takes parts of a large file too, and gives them up where it is blocked', async () => {
    const bytes = Buffer.alloc(9 * P, 7);
    for (const blocked of [false, true]) {
      const { load, proxy } = await visit({ retries: 0 });
      const tried = until(() => proxy.sends().some(({ alternate }) => alternate));
      proxy.fault = async (seen) => {
        if (seen.alternate) return blocked ? 'drop' : undefined;
        if (isSend(seen)) await tried;
      };
      await expectStored(await upload(await load(), bytes), bytes);
      expect(proxy.storedParts()).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
      expect(proxy.sends().some(({ alternate, status }) => alternate && status === 200)).toBe(!blocked);
    }
  });

  test('is tried once where it is blocked, and costs no retry', async () => {
    const { load, proxy } = await visit({ retries: 0 });
    const page = await load();
    const tried = until(() => proxy.sends().some(({ alternate }) => alternate));
    proxy.fault = (seen) => (seen.alternate ? 'drop' : isSend(seen) ? tried.then(() => undefined) : undefined);
    await uploadSmallFiles(page, 30);
    expect(await statusesIn(page)).toEqual(Array(30).fill('ready'));
    expect(proxy.sends().filter(({ alternate }) => alternate)).toHaveLength(1);
  });
});

test("a large file's create shares the preflight of the call that warms up while it is hashed", async () => {
  const { load, proxy } = await visit();
  await expectStored(await upload(await load(), THREE_PARTS), THREE_PARTS);
  expect(proxy.log.slice(0, 2)).toMatchObject([
    { route: 'POST /batch/create', warmsUp: true },
    { route: 'POST /batch/create', warmsUp: false },
  ]);
  expect(proxy.preflights.filter(isCall('OPTIONS /batch/create'))).toHaveLength(1);
});

test('after warmUp, a small file waits for no preflight of the API', async () => {
  const { load, proxy } = await visit();
  const page = await load();
  await page.evaluate(() => client.warmUp());
  await until(() => proxy.log.filter(({ status }) => status === 200).length === 2);
  proxy.preflights.length = 0;
  await expectStored(await upload(page, SMALL), SMALL);
  expect(proxy.preflights).toEqual([]);
  expect(proxy.calls()).toHaveLength(4);
});

test('the browser connects to the bucket before create has answered', async () => {
  const { proxy, settings } = await openProfile(browser, stack);
  const context = await launchWithProfile(await temporaryFolder());
  onTestFinished(() => context.close());
  const page = await context.newPage();
  await page.goto(site.url);
  await page.evaluate((all) => void Object.assign(window, { client: new UploadClient(all) }), settings);
  const creates = hold(proxy, isCall('POST /batch/create'));
  await start(page, await fileWith(SMALL));
  await until(() => proxy.connections.bucket === 1);
  creates.release();
  expect(await outcomeIn(page)).toMatchObject({ status: 'ready' });
  expect(proxy.connections.bucket).toBe(1);
});

test('a Blob, bytes and a stream are sources too, and deduplicate sends nothing', async () => {
  const { load, proxy } = await visit();
  const page = await load();
  await page.setInputFiles('input', await fileWith(THREE_PARTS));
  const uploads = await page.evaluate(async () => {
    const sources = [picked().slice(), await picked().arrayBuffer(), picked().stream()];
    return Promise.all(sources.map((source) => outcome(client.upload(source, { filename: 'a.bin' }).done)));
  });
  for (const each of uploads) await expectStored(each, THREE_PARTS);
  proxy.log.length = 0;
  expect(uploads.map(({ id }) => id)).toContain((await upload(page, THREE_PARTS, { deduplicate: true })).id);
  expect(proxy.calls()).toEqual(['POST /batch/create']);
  expect(proxy.sends()).toEqual([]);
});

test('garbage collection does not end the reading of a file', async () => {
  const { load } = await visit();
  const page = await load();
  const bytes = randomBytes(6 * P);
  let outcome: unknown;
  upload(page, bytes).then((result) => {
    outcome = result;
  });
  await until(() => page.requestGC().then(() => outcome));
  await expectStored(outcome, bytes);
});

test('a part too large to hold is hashed as a stream', async () => {
  const { load } = await visit({ partSize: 14 * P });
  const page = await load();
  await page.evaluate(() => {
    Blob.prototype.arrayBuffer = () => Promise.reject(new Error('Read whole'));
  });
  expect(await upload(page, Buffer.alloc(13 * P, 1))).toMatchObject({ size: 13 * P, checksum: { verified: true } });
});

test.each([-2, 2])("a clock that is %i hours off, and an ETag that can't be read, change nothing", async (hours) => {
  const { load, proxy, context } = await visit();
  await context.clock.setSystemTime(stack.now() + hours * 3_600_000);
  proxy.fault = () => 'hide-etag';
  // Create signs both parts, so any call to sign would be for a target that was thought to have expired.
  const bytes = THREE_PARTS.subarray(0, P + 1000);
  await expectStored(await upload(await load(), bytes), bytes);
  expect(proxy.log.filter(isCall('POST /uploads/{id}/parts'))).toEqual([]);
  expect(proxy.sends()).toHaveLength(2);
});

test('an expired URL and an expired token are both renewed, though the 401 has no CORS headers', async () => {
  const { load, proxy, user, token, settings } = await visit();
  const page = await load();
  const tokens = [await stack.token(user, { expiresInSeconds: 600 }), token];
  await page.evaluate(
    ([all, [first, renewed]]) => {
      let current = first;
      const token = ({ refresh }) => {
        if (refresh) current = renewed;
        return current;
      };
      window.client = new UploadClient({ ...all, token });
    },
    [settings, tokens],
  );
  const second = hold(proxy, isPart(2));
  await start(page, await fileWith(THREE_PARTS));
  await second.reached;
  stack.advanceClock(16 * 60_000);
  second.release();
  await expectStored(await outcomeIn(page), THREE_PARTS);
  expect(proxy.log.map(({ status }) => status)).toEqual(expect.arrayContaining([401, 403]));
  expect(proxy.storedParts()).toEqual([1, 2, 3]);
});

test.each([
  [
    'full',
    () => {
      for (let size = 2 ** 22, key = 0; size >= 1; key++) {
        try {
          localStorage.setItem(key, 'x'.repeat(size));
        } catch {
          size /= 2;
        }
      }
    },
  ],
  [
    'blocked',
    () => {
      const get = () => {
        throw new DOMException('Access is denied for this document.', 'SecurityError');
      };
      Object.defineProperty(window, 'localStorage', { get });
    },
  ],
])('with storage %s, the upload still finishes', async (_, spoil) => {
  const { load, context } = await visit();
  await context.addInitScript(spoil);
  const page = await load();
  await expect(page.evaluate(() => localStorage.setItem('probe', 'x'.repeat(100)))).rejects.toThrow(/Quota|Security/);
  await expectStored(await upload(page, THREE_PARTS), THREE_PARTS);
});

test('a file edited during a pause, keeping its size and date, never becomes a mix', async () => {
  const { load, proxy } = await visit({ concurrency: 1 });
  const path = await fileWith(THREE_PARTS);
  await utimes(path, 1e9, 1e9);
  const third = hold(proxy, isPart(3));
  const page = await load();
  await start(page, path);
  await third.reached;
  await page.evaluate(() => task.pause());
  third.release('silence');
  const edited = Buffer.from(THREE_PARTS)
    .fill(1, 0, 9)
    .fill(1, 2 * P);
  await writeFile(path, edited);
  await utimes(path, 1e9, 1e9);
  await page.evaluate(() => task.resume());
  await expectStored(await outcomeIn(page), edited);
  expect(proxy.storedParts()).toEqual([1, 1, 2, 3]);
});

test('a file that is deleted under way is asked for again', async () => {
  const { load, proxy } = await visit({ concurrency: 1 });
  const path = await fileWith(THREE_PARTS);
  const second = hold(proxy, isPart(2));
  const page = await load();
  await start(page, path);
  await second.reached;
  await rm(path);
  second.release();
  const message = expect.stringContaining('choose it again');
  expect(await outcomeIn(page)).toEqual({ code: 'source_unreadable', retryable: false, message });
});

test('a silent connection is cut, and a slow one that moves is left alone', async () => {
  const { load, proxy, context } = await visit({ stallTimeoutMs: 2000 });
  const page = await load();
  proxy.fault = inTurn(isSend, 'silence');
  await expectStored(await upload(page, SMALL), SMALL);
  expect(proxy.sends()).toHaveLength(2);

  const devTools = await context.newCDPSession(page);
  const link = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: 100_000 };
  await devTools.send('Network.enable');
  await devTools.send('Network.emulateNetworkConditions', link);
  const bytes = THREE_PARTS.subarray(0, 400_000);
  const startedAt = performance.now();
  await expectStored(await upload(page, bytes), bytes);
  expect(performance.now() - startedAt).toBeGreaterThan(3000);
  expect(proxy.sends()).toHaveLength(3);
});

test('offline twice, for two minutes each by the clock of the page, it goes on by itself', async () => {
  const { load, proxy, context } = await visit({ concurrency: 1, retryDelayMs: undefined });
  await context.clock.install();
  const page = await load();
  let failures = 0;
  page.on('requestfailed', () => failures++);
  let part = hold(proxy, isPart(2));
  await start(page, await fileWith(THREE_PARTS));
  for (const next of [isPart(3), () => false]) {
    await part.reached;
    await context.setOffline(true);
    part.release('drop');
    part = hold(proxy, next);
    for (let seconds = 0; seconds < 120; seconds += 5) {
      const before = failures;
      await context.clock.fastForward(5000);
      await until(() => failures > before);
    }
    await context.setOffline(false);
  }
  await expectStored(await outcomeIn(page), THREE_PARTS);
  expect(proxy.storedParts()).toEqual([1, 2, 3]);
});

// All 10,000 take the local stack minutes, so the usual run cancels the rest after the first 200.
const WATCHED = process.env.LONG_RUN ? 10_000 : 200;

test('10,000 files of 5 kB keep requests bounded and the page alive', { timeout: WATCHED * 2000 }, async () => {
  const { load, proxy } = await visit();
  const page = await load();
  const finished = await page.evaluate(async (watched) => {
    const seen = { finished: [], frames: 0 };
    const timer = setInterval(() => seen.frames++, 16);
    const files = Array.from({ length: 10_000 }, (_, index) => new File([`${index}`.padEnd(5000)], `${index}.txt`));
    const tasks = files.map((file) => client.upload(file));
    await new Promise((resolve, reject) => {
      for (const task of tasks) task.done.then(() => seen.finished.push(seen.frames) === watched && resolve(), reject);
    });
    clearInterval(timer);
    window.tasks = tasks;
    return seen.finished;
  }, WATCHED);
  const [calls, sends] = [proxy.calls().length, proxy.sends().length];
  await page.evaluate(() => Promise.all(tasks.map((task) => task.cancel())));

  // Some of the calls so far were for files that are not sent yet.
  expect(calls).toBeLessThanOrEqual(sends / 10 + 10);
  expect(proxy.peak.api).toBeLessThanOrEqual(6);
  expect(proxy.peak.bucket).toBeLessThanOrEqual(12);
  expect(proxy.preflights.filter(({ to }) => to === 'bucket')).toEqual([]);
  // Files finish all along, between turns of the page's own timer, and the rest wait without an upload on the server.
  // Two batches of 100 can be answered in one turn.
  expect(new Set(finished).size).toBeGreaterThanOrEqual(Math.max(2, WATCHED / 200));
  expect(sends).toBeLessThan(WATCHED + 600);
});
