import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { growingPartSize } from '../../client/reading/stream-source.js';
import { DEFAULT_PART_SIZE, GiB, MAX_PARTS, MiB } from '../../protocol/limits.js';
import { split } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { hold, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { connect, expectStored, failureOf, P, SMALL, THREE_PARTS, until } from './support.js';

const stack = useStack();
const filename = 'file.bin';
const MEGABYTE = Buffer.alloc(MiB, 1);

function watchWarnings() {
  const warned = vi.fn();
  process.on('warning', warned);
  onTestFinished(() => void process.off('warning', warned));
  return warned;
}

/** A stream of so many MiB, which adds what is read of it to `read.bytes`. */
async function* counted(read, mebibytes) {
  for (let left = mebibytes; left > 0; left--) {
    read.bytes += MiB;
    yield MEGABYTE;
  }
}

describe('a stream', () => {
  test('that is paused and resumed many times sends the same bytes once, and leaks no listener', async () => {
    const { client, proxy } = await connect(stack, { concurrency: 1 });
    const warned = watchWarnings();
    const { signal } = new AbortController();
    const source = Readable.from(split(THREE_PARTS, 65_536));
    let pauses = 0;
    let listeners: number;
    proxy.fault = (seen) => {
      if (!isSend(seen) || proxy.sends().length % 5 === 0) return undefined;
      task.pause();
      pauses++;
      listeners ??= source.listenerCount('error');
      expect.soft(source.listenerCount('error')).toBeLessThanOrEqual(listeners);
      setTimeout(task.resume, 5);
      return 'silence';
    };
    const task = client.upload(source, { filename, signal });
    await expectStored(await task.done, THREE_PARTS);
    expect(pauses).toBe(12);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    expect(warned).not.toHaveBeenCalled();
  });

  test('that is paused in the middle of a read loses no byte', async () => {
    const { client } = await connect(stack);
    async function* pausing() {
      for (const piece of split(THREE_PARTS, 3 * MiB)) {
        task.pause();
        await sleep(5);
        task.resume();
        yield piece;
      }
    }
    const task = client.upload(pausing(), { filename });
    await expectStored(await task.done, THREE_PARTS);
  });

  test.each([
    ['of 4 GiB', 1, 4096],
    ['among 50 of 4 MiB', 50, 4],
  ])('%s is read no further than the connections need', async (_, count, mebibytes) => {
    const { client, proxy } = await connect(stack, { concurrency: 2 });
    hold(proxy, isSend);
    const read = { bytes: 0 };
    const tasks = Array.from({ length: count }, () => client.upload(counted(read, mebibytes), { filename }));
    await until(() => proxy.sends().length === 2);
    await sleep(300);
    expect(read.bytes).toBeLessThanOrEqual(3 * P + MiB);
    await Promise.all(tasks.map((task) => task.cancel()));
  });

  test('that fails is reported, closed and aborted', async () => {
    const { client } = await connect(stack);
    async function* failing() {
      yield THREE_PARTS;
      throw new Error('disk on fire');
    }
    const task = client.upload(Readable.from(failing()), { filename });
    expect(await failureOf(task)).toMatchObject({ code: 'source_unreadable', message: expect.stringMatching(/fire/) });
    expect(await client.get(task.id)).toMatchObject({ status: 'aborted' });
    expect(await bucketOf(stack).traces(task.id)).toEqual([]);
  });

  test('whose parts cannot be stored is aborted, since nothing can resume it', async () => {
    const { client, proxy } = await connect(stack, { retries: 0 });
    proxy.fault = (seen) => (isPart(2)(seen) ? { status: 500 } : undefined);
    const source = Readable.from([THREE_PARTS]);
    const task = client.upload(source, { filename });
    expect(await failureOf(task)).toMatchObject({ code: 'unavailable' });
    expect(source.destroyed).toBe(true);
    expect(await client.get(task.id)).toMatchObject({ status: 'aborted' });
  });

  test.each([-1, 1])('whose size is off by %i is refused', async (error) => {
    const { client } = await connect(stack);
    const task = client.upload(Readable.from([SMALL]), { filename, size: SMALL.length + error });
    expect(await failureOf(task)).toMatchObject({ code: 'size_mismatch' });
  });

  test('of unknown length has room for 400 GiB', () => {
    const sizes = Array.from({ length: MAX_PARTS }, (_, index) => growingPartSize(DEFAULT_PART_SIZE, index + 1));
    expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(400 * GiB);
  });
});

test('all files share one budget of connections', async () => {
  const { client, proxy } = await connect(stack, { concurrency: 3 });
  const sends = hold(proxy, isSend);
  const sources = [SMALL, SMALL, THREE_PARTS, Readable.from([THREE_PARTS]), SMALL];
  const tasks = sources.map((source) => client.upload(source, { filename }));
  await until(() => proxy.open.bucket >= 3);
  await sleep(200);
  sends.release();
  await Promise.all(tasks.map((task) => task.done));
  expect(proxy.peak.bucket).toBe(3);
});

test('at most two calls to a batch route are under way, however slowly they are answered', async () => {
  const { client, proxy } = await connect(stack);
  const calls = hold(proxy, ({ to }) => to === 'api');
  const tasks = Array.from({ length: 130 }, (_, n) => client.upload(SMALL, { filename: `${n}` }));
  await until(() => proxy.open.api === 2);
  await sleep(1500);
  expect(proxy.peak.api).toBe(2);
  const cancelled = Promise.all(tasks.map((task) => task.cancel()));
  calls.release('drop');
  await cancelled;
});

test('a batch of small files takes at most 0.1 calls a file, and may share one signal', async () => {
  const { client, proxy } = await connect(stack);
  const warned = watchWarnings();
  const { signal } = new AbortController();
  const names = Array.from({ length: 200 }, (_, index) => `${index}.txt`);
  const uploads = await Promise.all(names.map((name) => client.upload(new File([name], name), { signal }).done));
  expect(uploads.map((upload) => [upload.filename, upload.size])).toEqual(names.map((name) => [name, name.length]));
  expect(proxy.calls().length).toBeLessThanOrEqual(20);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  expect(warned).not.toHaveBeenCalled();
});
