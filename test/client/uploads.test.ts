import { Readable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { fileSource, UploadClient, UploadError } from '../../client/node/index.js';
import { UploadClient as WebClient } from '../../client/upload-client.js';
import { MiB } from '../../protocol/limits.js';
import { composite, digest, download, sha256, split } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { hold, isCall, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { connect, expectStored, failureOf, fileWith, interrupted, P, SMALL, THREE_PARTS, until } from './support.js';

const stack = useStack({ context: { maxFileSize: '64MiB' } });
const filename = 'file.bin';

describe('sources', () => {
  const sources = {
    'a File': (bytes) => new File([bytes], filename),
    'a Blob': (bytes) => new Blob([bytes]),
    'an ArrayBuffer': (bytes) => new Uint8Array(bytes).buffer,
    'a view into a larger buffer': (bytes) => new DataView(new Uint8Array(Buffer.concat([SMALL, bytes])).buffer, 5000),
    'a file on disk': async (bytes) => fileSource(await fileWith(bytes)),
    'a web stream': (bytes) => new Blob([bytes]).stream(),
    'a Node stream': (bytes) => Readable.from(split(bytes, 70_001)),
  };

  test.each(Object.entries(sources))('%s goes in one request or in parts, verified', async (_, sourceOf) => {
    const { client, proxy, store } = await connect(stack);
    const small = await client.upload(await sourceOf(SMALL), { filename }).done;
    expect(proxy.calls()).toEqual(['POST /batch/create', 'POST /batch/complete']);
    expect(small.checksum).toEqual({ algorithm: 'sha256', value: sha256(SMALL), verified: true });
    await expectStored(small, SMALL);

    const large = await client.upload(await sourceOf(THREE_PARTS), { filename }).done;
    expect(large.checksum).toMatchObject({ algorithm: 'sha256-parts', value: composite(split(THREE_PARTS, P)) });
    await expectStored(large, THREE_PARTS);
    expect(store.size).toBe(0);
  });

  test.each([
    [0, 1],
    [P, 1],
    [P + 1, 2],
    [2 * P, 2],
  ])('%i bytes take %i request(s), as bytes and as a stream', async (size, requests) => {
    const { client, proxy } = await connect(stack);
    const bytes = THREE_PARTS.subarray(0, size);
    await expectStored(await client.upload(bytes, { filename }).done, bytes);
    await expectStored(await client.upload(Readable.from([bytes]), { filename }).done, bytes);
    expect(proxy.sends()).toHaveLength(2 * requests);
  });

  test('the web build works where there is only fetch, as in a service worker', async () => {
    const { proxy, token } = await connect(stack);
    const client = new WebClient({ endpoint: proxy.apiUrl, token, partSize: P });
    for (const bytes of [SMALL, THREE_PARTS]) await expectStored(await client.upload(bytes, { filename }).done, bytes);
  });

  test("a File's name and type, and the metadata as it was at the call, reach the record", async () => {
    const { client } = await connect(stack);
    const metadata = { album: 'été', tags: ['a', { b: 1 }] };
    const task = client.upload(new File([SMALL], '写真 <b>.dat', { type: 'text/csv' }), { metadata });
    metadata.album = 'changed';
    const upload = await task.done;
    expect(upload).toMatchObject({ id: task.id, filename: '写真 <b>.dat', contentType: 'text/csv' });
    expect(upload.metadata).toEqual({ album: 'été', tags: ['a', { b: 1 }] });
  });
});

describe.each([
  ['one request', SMALL],
  ['parts', THREE_PARTS],
])('in %s', (_, bytes) => {
  test.each(['sha256', 'sha1', 'md5'])("the caller's own %s is verified", async (algorithm) => {
    const { client } = await connect(stack);
    const checksum = { algorithm, value: digest(algorithm, bytes, 'hex') };
    const upload = await client.upload(bytes, { filename, checksum }).done;
    expect(upload.checksum).toEqual({ algorithm, value: digest(algorithm, bytes), verified: true });
  });

  test('a wrong digest fails for good, and leaves nothing behind', async () => {
    const { client, store } = await connect(stack);
    const task = client.upload(bytes, { filename, checksum: { algorithm: 'sha256', value: sha256('other') } });
    expect(await failureOf(task)).toMatchObject({ code: 'checksum_mismatch', retryable: false });
    await stack.idle();
    expect(await bucketOf(stack).traces(task.id)).toEqual([]);
    expect(store.size).toBe(0);
  });

  test('deduplicate sends no byte for a file that this user has, and only when asked', async () => {
    const { client, proxy, store } = await connect(stack);
    const first = await client.upload(bytes, { filename }).done;
    proxy.log.length = 0;
    const again = await client.upload(bytes, { filename: 'copy.bin', deduplicate: true }).done;
    expect(again).toMatchObject({ id: first.id, key: first.key });
    expect(proxy.sends()).toEqual([]);
    expect(store.size).toBe(0);
    await expectStored(again, bytes);

    expect((await client.upload(bytes, { filename }).done).id).not.toBe(first.id);
    const stranger = await connect(stack);
    expect((await stranger.client.upload(bytes, { filename, deduplicate: true }).done).id).not.toBe(first.id);
  });

  test('the same file twice at once, with different metadata, makes two ready records', async () => {
    const { client } = await connect(stack);
    const uploads = await Promise.all([1, 2].map((n) => client.upload(bytes, { filename, metadata: { n } }).done));
    expect(uploads.map(({ metadata }) => metadata.n)).toEqual([1, 2]);
    expect(uploads[0].key).not.toBe(uploads[1].key);
    for (const upload of uploads) await expectStored(upload, bytes);
  });

  test('cancelling under way aborts the upload, and leaves nothing behind', async () => {
    const { client, proxy, store } = await connect(stack);
    const { reached } = hold(proxy, isSend);
    const controller = new AbortController();
    const task = client.upload(bytes, { filename, signal: controller.signal });
    await reached;
    controller.abort('enough');
    expect(await failureOf(task)).toMatchObject({ code: 'cancelled', retryable: false, cause: 'enough' });
    await task.cancel();
    expect((await client.list()).uploads).toMatchObject([{ id: task.id, status: 'aborted' }]);
    expect(await bucketOf(stack).traces(task.id)).toEqual([]);
    expect(store.size).toBe(0);
  });

  test('cancelling while create is under way aborts what it creates', async () => {
    const { client, proxy } = await connect(stack);
    const create = hold(proxy, ({ to }) => to === 'api');
    const task = client.upload(bytes, { filename });
    await create.reached;
    const cancelled = task.cancel();
    create.release();
    await cancelled;
    expect((await client.list()).uploads).toMatchObject([{ status: 'aborted' }]);
    expect(proxy.sends()).toEqual([]);
  });

  test('a pause cuts the connections, and resuming finishes the same upload', async () => {
    const { client, proxy } = await connect(stack);
    const sends = hold(proxy, isSend);
    const task = client.upload(bytes, { filename });
    await sends.reached;
    task.pause();
    await until(() => proxy.open.bucket === 0);
    expect(await client.get(task.id)).toMatchObject({ status: 'uploading' });
    sends.release('drop');
    task.resume();
    await expectStored(await task.done, bytes);
    expect((await client.list()).uploads).toHaveLength(1);
  });
});

describe('cancel', () => {
  test('of a queued file makes no call', async () => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    const sends = hold(proxy, isSend);
    // Large enough to leave no room for another.
    const first = client.upload(Buffer.alloc(64 * MiB), { filename });
    const queued = [SMALL, THREE_PARTS, Readable.from([SMALL])].map((source) => client.upload(source, { filename }));
    await sends.reached;
    await Promise.all(queued.map((task) => task.cancel()));
    await first.cancel();
    for (const task of queued) expect(await failureOf(task)).toMatchObject({ code: 'cancelled' });
    expect(proxy.calls().filter((route) => /^DELETE|create$/.test(route))).toEqual([
      'POST /batch/create',
      'DELETE /uploads/{id}',
    ]);
  });

  test('of a failed file makes one abort', async () => {
    const session = await connect(stack);
    const task = await interrupted(session);
    await Promise.all([task.cancel(), task.cancel()]);
    await task.cancel();
    expect(session.proxy.calls()).toEqual(['DELETE /uploads/{id}']);
    expect(await bucketOf(stack).traces(task.id)).toEqual([]);
    expect(session.store.size).toBe(0);
  });

  test('by a signal that is already aborted makes no call', async () => {
    const { client, proxy } = await connect(stack);
    const task = client.upload(SMALL, { filename, signal: AbortSignal.abort() });
    expect(await failureOf(task)).toMatchObject({ code: 'cancelled' });
    await task.cancel();
    expect(proxy.log).toEqual([]);
  });
});

describe('progress', () => {
  test('counts bytes upwards with speed and time left, and then says verifying until ready', async () => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    const reports = [];
    const second = hold(proxy, isPart(2));
    const task = client.upload(THREE_PARTS, { filename, onProgress: (progress) => reports.push(progress) });
    await second.reached;
    await new Promise((resolve) => setTimeout(resolve, 120));
    second.release('drop');
    await task.done;

    const total = THREE_PARTS.length;
    const counts = reports.map(({ bytesUploaded }) => bytesUploaded);
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(reports[0]).toMatchObject({ phase: 'uploading', bytesUploaded: 0, bytesTotal: total, percent: 0 });
    expect(reports.at(-1)).toMatchObject({ phase: 'verifying', bytesUploaded: total, percent: 100 });
    const midway = reports.find(({ percent }) => percent > 0 && percent < 100);
    expect(midway.bytesPerSecond).toBeGreaterThan(0);
    expect(midway.secondsLeft).toBeCloseTo((total - midway.bytesUploaded) / midway.bytesPerSecond);
  });

  test('a listener that throws does not cost the upload', async () => {
    const { client } = await connect(stack);
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    await expectStored(await client.upload(SMALL, { filename, onProgress: () => JSON.parse('{') }).done, SMALL);
    expect(logged).toHaveBeenCalledWith(expect.any(SyntaxError));
    logged.mockRestore();
  });
});

test('done waits for ready while the service works through its queue', async () => {
  const { client, proxy } = await connect(stack);
  const resumeQueue = stack.holdQueue();
  // A failed copy hands the rest of the work to the queue.
  const stop = stack.intercept(({ operation }) => (/Copy/.test(operation) ? 'error' : undefined));
  const settled = vi.fn();
  const task = client.upload(SMALL, { filename });
  task.done.then(settled, settled);
  await until(() => proxy.log.filter(isCall('GET /uploads/{id}')).length >= 2);
  expect(settled).not.toHaveBeenCalled();
  stop();
  stack.advanceClock(60_000);
  resumeQueue();
  await expectStored(await task.done, SMALL);
});

test('get, list, downloadUrl and deleteFile', async () => {
  const { client } = await connect(stack);
  const older = await client.upload(SMALL, { filename: 'older' }).done;
  const newer = await client.upload(SMALL, { filename: 'newer' }).done;
  expect(await client.get(older.id)).toMatchObject({ filename: 'older', status: 'ready' });
  const page = await client.list({ limit: 1, cursor: undefined });
  expect(page.uploads).toMatchObject([{ id: newer.id }]);
  expect((await client.list({ limit: 1, cursor: page.cursor })).uploads).toMatchObject([{ id: older.id }]);
  expect(sha256(await download(await client.downloadUrl(older.id)))).toBe(sha256(SMALL));

  await client.deleteFile(older.id);
  expect((await client.list({ status: 'ready' })).uploads).toMatchObject([{ id: newer.id }]);
  await expect(client.downloadUrl(older.id)).rejects.toThrow(/is deleted/);
  await expect((await connect(stack)).client.get(newer.id)).rejects.toMatchObject({ code: 'not_found', status: 404 });
  await expect(client.deleteFile('../usage')).rejects.toMatchObject({ code: 'invalid_request' });
});

test("a refusal is a typed error in the service's words, and spares the rest of its batch", async () => {
  const { client, proxy } = await connect(stack, { partSize: 65 * MiB });
  const [large, fine] = [Buffer.alloc(64 * MiB + 1), SMALL].map((bytes) => client.upload(bytes, { filename }));
  const error = await failureOf(large);
  expect(error).toBeInstanceOf(UploadError);
  expect(error).toMatchObject({ code: 'too_large', status: 413, retryable: false });
  expect(error.message).toMatch(/64 MiB|67108864/);
  await expectStored(await fine.done, SMALL);
  expect(proxy.sends()).toHaveLength(1);
});

describe('bad input is refused at once, by name', () => {
  const endpoint = 'http://127.0.0.1:1';

  test.each([
    ['endpoint', undefined],
    ['endpoint', 'uploads.example.com'],
    ['endpoint', `${endpoint}/?token=secret`],
    ['token', 42],
    ['partSize', 1000],
    ['concurrency', 0],
    ['concurrency', '4'],
    ['retries', -1],
    ['retryDelayMs', Number.NaN],
    ['store', {}],
  ])('%s: %j', (name, value) => {
    expect(() => new UploadClient({ endpoint, [name]: value })).toThrow(new RegExp(`^${name} must be (?!.*secret)`));
  });

  test.each([
    [/source must be/, 'a/path.txt', { filename }],
    [/source must be/, null, { filename }],
    [/^filename/, SMALL, {}],
    [/^metadata/, SMALL, { filename, metadata: { big: 1n } }],
    [/^metadata/, SMALL, { filename, metadata: { long: 'x'.repeat(9000) } }],
    [/^checksum/, SMALL, { filename, checksum: { algorithm: 'sha256' } }],
    [/^size/, Readable.from([]), { filename, size: -1 }],
  ])('%s, case %#', (message, source, options) => {
    expect(() => new UploadClient({ endpoint }).upload(source, options)).toThrow(message);
  });

  test('a path that is missing, or a folder', async () => {
    await expect(fileSource(`${import.meta.dirname}/missing`)).rejects.toThrow(/Cannot read .*missing/);
    await expect(fileSource(import.meta.dirname)).rejects.toThrow(/is a folder/);
  });
});
