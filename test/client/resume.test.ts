import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fileSource, fileStore } from '../../client/node/index.js';
import { hold, isCall, isPart } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import {
  connect,
  expectStored,
  failureOf,
  fileWith,
  interrupted,
  P,
  THREE_PARTS,
  temporaryFolder,
  until,
} from './support.js';

const stack = useStack();
const filename = 'file.bin';
const DATE = new Date('2024-01-01');

/** The same size, with one byte changed in each of these parts. */
function edited(...partNumbers) {
  const bytes = Buffer.from(THREE_PARTS);
  for (const number of partNumbers) bytes[(number - 1) * P + 7] ^= 1;
  return bytes;
}

async function rewrite(path, bytes) {
  await writeFile(path, bytes, { flag: 'r+' });
  await utimes(path, DATE, DATE);
}

async function datedFile(bytes, name = filename) {
  const path = await fileWith(bytes, name);
  await utimes(path, DATE, DATE);
  return path;
}

describe('a saved upload', () => {
  test('is resumed with only its missing parts, and then forgotten', async () => {
    const session = await connect(stack);
    const { id } = await interrupted(session);
    expect([...session.store.values()]).toEqual([{ version: 1, id, savedAt: expect.any(Number) }]);
    const onProgress = vi.fn();
    const upload = await session.client.upload(THREE_PARTS, { filename, onProgress }).done;
    expect(upload.id).toBe(id);
    expect(session.proxy.storedParts()).toEqual([2, 3]);
    expect(onProgress.mock.calls[0][0].bytesUploaded).toBe(P);
    expect(session.store.size).toBe(0);
    await expectStored(upload, THREE_PARTS);
  });

  test('is resumed by another process after a kill', async () => {
    const { proxy, token, another } = await connect(stack);
    const path = await fileWith(THREE_PARTS);
    const state = `${path}.state`;
    const second = hold(proxy, isPart(2));
    const args = ['--import', 'tsx', join(import.meta.dirname, 'other-process.ts'), proxy.apiUrl, token, path, state];
    const child = spawn(process.execPath, args, { stdio: 'inherit' });
    onTestFinished(() => void child.kill());
    await second.reached;
    const [key] = Object.keys(JSON.parse(await readFile(state, 'utf8')));
    expect(await fileStore(state).lock(key)).toBeUndefined();
    child.kill('SIGKILL');
    await once(child, 'exit');
    second.release('drop');

    await expectStored(await another({ store: fileStore(state) }).upload(await fileSource(path)).done, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
    expect(JSON.parse(await readFile(state, 'utf8'))).toEqual({});
  });

  test.each([
    ['aborted', (client, id) => client.abort(id)],
    ['expired', () => stack.advanceClock(4 * 86_400_000)],
    [
      'never heard of',
      (_, id, store) => store.set([...store.keys()][0], { version: 1, id: [...id].reverse().join('') }),
    ],
  ])('that the service has %s starts cleanly again', async (_, drop) => {
    const session = await connect(stack);
    const { id } = await interrupted(session);
    await drop(session.client, id, session.store);
    const upload = await session.client.upload(THREE_PARTS, { filename }).done;
    expect(upload.id).not.toBe(id);
    await expectStored(upload, THREE_PARTS);
    expect(session.store.size).toBe(0);
  });

  test.each([
    ['resolves with its URL, and sends nothing', THREE_PARTS, []],
    ['is not taken for a file that has changed since', edited(2), [1, 2, 3]],
  ])('that turns out to be finished %s', async (_, bytes, parts) => {
    const { client, another, proxy } = await connect(stack);
    proxy.fault = (seen) => (isCall('POST /uploads/{id}/complete')(seen) ? 'lose-answer' : undefined);
    expect(await failureOf(another({ retries: 0 }).upload(THREE_PARTS, { filename }))).toMatchObject({
      code: 'network',
    });
    proxy.fault = () => undefined;
    proxy.log.length = 0;
    await expectStored(await client.upload(bytes, { filename }).done, bytes);
    expect(proxy.storedParts()).toEqual(parts);
  });

  test('that is paused is carried on by a new task for the same file', async () => {
    const { client, another, proxy } = await connect(stack, { concurrency: 1 });
    const second = hold(proxy, isPart(2));
    const paused = client.upload(THREE_PARTS, { filename });
    await second.reached;
    paused.pause();
    await until(() => proxy.open.bucket === 0);
    second.release('drop');
    expect((await another().upload(THREE_PARTS, { filename }).done).id).toBe(paused.id);
    paused.resume();
    await expectStored(await paused.done, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
  });

  test('is kept per endpoint and user, and holds no name or token', async () => {
    const session = await connect(stack);
    const { id } = await interrupted(session);
    const saved = JSON.stringify([...session.store]);
    expect(saved).toMatch(/^\[\["direct-uploads:[0-9a-f]{64}:0",\{"version":1,"id":"[\w-]+","savedAt":\d+\}\]\]$/);
    for (const other of [{ token: await stack.token('someone-else') }, { endpoint: stack.apiUrl }]) {
      expect((await session.another(other).upload(THREE_PARTS, { filename }).done).id).not.toBe(id);
      expect(JSON.stringify([...session.store])).toBe(saved);
    }
    const renewed = session.another({ token: await stack.token(session.user) });
    expect((await renewed.upload(THREE_PARTS, { filename }).done).id).toBe(id);
  });

  test.each(['cancel', 'retry'])(
    'that a new task has taken over is safe from the %s of the old one',
    async (action) => {
      const session = await connect(stack);
      const old = await interrupted(session);
      const { id } = old;
      const third = hold(session.proxy, (seen) => isPart(3)(seen) && session.proxy.log.find(isPart(3)) === seen);
      const task = session.client.upload(edited(1, 2), { filename });
      await third.reached;
      const result = await old[action]();
      third.release();
      expect((await task.done).id).toBe(id);
      await expectStored(await task.done, edited(1, 2));
      if (action === 'retry') await expectStored(result, THREE_PARTS);
    },
  );

  test('made with deduplicate starts again when the file has changed', async () => {
    const session = await connect(stack);
    const { id } = await interrupted(session, THREE_PARTS, { deduplicate: true });
    await expectStored(await session.client.upload(edited(3), { filename, deduplicate: true }).done, edited(3));
    expect(session.proxy.storedParts()).toEqual([1, 2, 3]);
    expect(await session.client.get(id)).toMatchObject({ status: 'aborted' });
  });

  // Users have such files. Never change the fixture: add another for a later format.
  test('in format 1 is still opened', async () => {
    const session = await connect(stack, { token: await stack.token('format-1') });
    const { id } = await interrupted(session, new File([THREE_PARTS], filename), { metadata: { album: 'été' } });
    const state = join(await temporaryFolder(), 'state.json');
    const fixture = await readFile(join(import.meta.dirname, 'saved-state-v1.json'), 'utf8');
    await writeFile(state, fixture.replace('UPLOAD_ID', id).replace(/(?<="savedAt": )\d+/, Date.now()));

    // The key depends on the endpoint, so the fixture's is led to the stack.
    const endpoint = 'http://127.0.0.1:1';
    const realFetch = fetch;
    vi.stubGlobal('fetch', (url, init) => realFetch(url.replace(`${endpoint}/`, `${session.proxy.apiUrl}/`), init));
    onTestFinished(() => void vi.unstubAllGlobals());
    const client = session.another({ endpoint, store: fileStore(state) });
    const upload = await client.upload(new File([THREE_PARTS], filename), { metadata: { album: 'été' } }).done;
    expect(upload.id).toBe(id);
    expect(session.proxy.storedParts()).toEqual([2, 3]);
  });
});

describe('a file on disk', () => {
  test('a/x.txt and b/x.txt, of equal size and date, are two uploads', async () => {
    const session = await connect(stack);
    const [a, b] = [await datedFile(THREE_PARTS, 'x.txt'), await datedFile(edited(1, 3), 'x.txt')];
    const { id } = await interrupted(session, await fileSource(a), { filename: undefined });
    const second = await session.client.upload(await fileSource(b)).done;
    const first = await session.client.upload(await fileSource(a)).done;
    expect([first.id === id, second.id === id]).toEqual([true, false]);
    await expectStored(first, THREE_PARTS);
    await expectStored(second, edited(1, 3));
  });

  test('edited during a pause, keeping its size and date, has its changed parts sent again', async () => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    const path = await datedFile(THREE_PARTS);
    const third = hold(proxy, isPart(3));
    const task = client.upload(await fileSource(path));
    await third.reached;
    task.pause();
    await rewrite(path, edited(1, 3));
    third.release('drop');
    task.resume();
    await expectStored(await task.done, edited(1, 3));
    expect(proxy.storedParts()).toEqual([1, 1, 2, 3]);
  });

  test.each([
    ['moved', (path) => rename(path, `${path}.moved`)],
    ['deleted', (path) => rm(path)],
  ])('%s under way is asked for again, and then resumed', async (_, remove) => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    const path = await fileWith(THREE_PARTS);
    const second = hold(proxy, isPart(2));
    const task = client.upload(await fileSource(path));
    await second.reached;
    await remove(path);
    second.release();
    const error = await failureOf(task);
    expect(error).toMatchObject({ code: 'source_unreadable', retryable: false });
    expect(error.message).toContain('choose it again');

    await writeFile(path, THREE_PARTS);
    await expectStored(await client.upload(await fileSource(path)).done, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
  });
});

describe('the upload still finishes with a store', () => {
  const refuse = () => Promise.reject(new Error('full'));
  const holding = (saved) => ({ get: () => saved, set() {}, delete() {} });

  test.each([
    ['that is off', () => false],
    ['that fails', () => ({ get: refuse, set: refuse, delete: refuse })],
    ['that holds a later format', () => holding({ version: 2, upload: {} })],
    ['that holds nonsense', () => holding({ version: 1, id: '../x' })],
    ['whose file is damaged', async () => fileStore(await fileWith('{"half'))],
    ['whose file cannot be made', async () => fileStore(join(await fileWith(''), 'state.json'))],
  ])('%s', async (_, makeStore) => {
    const { client } = await connect(stack, { store: await makeStore() });
    expect(await client.upload(THREE_PARTS.subarray(0, P + 1), { filename }).done).toMatchObject({ status: 'ready' });
  });
});
