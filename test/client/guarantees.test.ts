import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { PassThrough, Readable } from 'node:stream';
import { setInterval } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fileSource } from '../../client/node/index.js';
import { split } from '../support/api.js';
import { inTurn, isCall, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import {
  clientOfAnotherProcess,
  connect,
  expectStored,
  failureOf,
  fileWith,
  linkFor,
  P,
  SMALL,
  THREE_PARTS,
  until,
} from './support.js';

const stack = useStack();
const filename = 'file.bin';
const TWO_PARTS = randomBytes(P + 1000);
const SIZES = { 'one part': SMALL, 'two parts': TWO_PARTS };
const isCreate = isCall('POST /batch/create');
const isComplete = ({ route }) => route.endsWith('complete');

/** The same size, with another first and last byte. */
function edited(bytes) {
  const copy = Buffer.from(bytes);
  for (const at of [0, copy.length - 1]) copy[at] ^= 1;
  return copy;
}

/** Each turns content into a source. All of one test are the same file, at different times. */
const SOURCES = {
  bytes: async () => (bytes) => bytes,
  'a File': async () => (bytes) => new File([bytes], filename),
  'a file on disk': async () => {
    const path = await fileWith('');
    return (bytes) => writeFile(path, bytes).then(() => fileSource(path));
  },
  'a web stream': async () => (bytes) => new Blob([bytes]).stream(),
  'a Node stream': async () => (bytes) => Readable.from(split(bytes, 70_001)),
};

describe.each(Object.keys(SOURCES).flatMap((name) => Object.keys(SIZES).map((size) => [name, size])))(
  '%s of %s',
  (name, size) => {
    const bytes = SIZES[size];
    const allParts = size === 'one part' ? [1] : [1, 2];

    /** Under a link with one place, a first run dies once a matching request has taken effect. A second sends `next`. */
    async function cutOffAndRunAgain(matches, next = bytes) {
      const session = await connect(stack);
      const { proxy, store } = session;
      const sourceOf = await SOURCES[name]();
      const options = { endpoint: await linkFor(stack, session, { maxFiles: 1 }), store, partSize: P, concurrency: 1 };
      proxy.fault = (seen) => (matches(seen) ? 'withhold-answer' : undefined);
      const dying = await clientOfAnotherProcess({ ...options, retries: 0, stallTimeoutMs: 600_000 });
      dying.upload(await sourceOf(bytes), { filename });
      await until(() => proxy.log.some((seen) => matches(seen) && seen.status));
      proxy.fault = () => undefined;

      const client = session.another({ ...options, token: undefined });
      await expectStored(await client.upload(await sourceOf(next), { filename }).done, next);
      expect(store.size).toBe(0);
      return { proxy, statuses: (await client.list()).uploads.map(({ status }) => status) };
    }

    // Only reading a long stream to its end could show that it is the finished upload, and that would use it up.
    const comparable = size === 'one part' || !name.includes('stream');
    const cuts = { create: isCreate, 'a part': isSend, ...(comparable && { complete: isComplete }) };

    test.each(Object.entries(cuts))('cut off after %s is picked up, and sent once', async (_, matches) => {
      const { proxy, statuses } = await cutOffAndRunAgain(matches);
      expect(statuses).toEqual(['ready']);
      expect(proxy.storedParts()).toEqual(allParts);
    });

    test('cut off and then edited is stored as it is now, in the place of the old', async () => {
      const { statuses } = await cutOffAndRunAgain(isSend, edited(bytes));
      expect(statuses.filter((status) => status !== 'aborted')).toEqual(['ready']);
    });

    test('is sent again when a proxy has answered 200 in the place of the bucket', async () => {
      const { client, proxy } = await connect(stack);
      proxy.fault = inTurn(isSend, { status: 200, headers: { etag: '"page"' }, body: '<html>Log in</html>' });
      await expectStored(await client.upload(await (await SOURCES[name]())(bytes), { filename }).done, bytes);
      expect(proxy.storedParts()).toEqual(allParts);
    });

    test('goes past sources that wait', async () => {
      const { client } = await connect(stack, { concurrency: 1 });
      const idle = [0, 10, 0, 10, 0].map((length) => {
        const stream = new PassThrough();
        stream.write(SMALL.subarray(0, length));
        return client.upload(stream, { filename: 'idle' });
      });
      onTestFinished(() => Promise.all(idle.map((task) => task.cancel())));
      await expectStored(await client.upload(await (await SOURCES[name]())(bytes), { filename }).done, bytes);
    });
  },
);

describe('a source that changes', () => {
  test.each([
    ['grown', '{"name":"second draft"}'],
    ['shrunk', '{}'],
  ])('a file that has %s before its turn is not stored cut off', async (_, next) => {
    const { client } = await connect(stack);
    const path = await fileWith('{"a":1}');
    const source = await fileSource(path);
    await writeFile(path, next);
    expect(await failureOf(client.upload(source))).toMatchObject({ code: 'source_changed' });
    expect((await client.list()).uploads).toEqual([]);
  });

  const EDITABLE = {
    async 'a file on disk'(bytes) {
      const path = await fileWith(bytes);
      return { file: await fileSource(path), edit: (next) => writeFile(path, next, { flag: 'r+' }) };
    },
    async 'memory, which has no revision'(bytes) {
      const memory = Buffer.from(bytes);
      const range = (start, end) => ({
        size: end - start,
        slice: range,
        stream: () => new Blob([memory.subarray(start, end)]).stream(),
      });
      return { file: range(0, memory.length), edit: (next) => next.copy(memory) };
    },
  };

  test.each(Object.keys(EDITABLE))('%s, edited under way, never becomes a mix of two versions', async (name) => {
    const { client, proxy } = await connect(stack);
    const { file, edit } = await EDITABLE[name](THREE_PARTS);
    // The last part can be read only once another is stored and all are edited, so each passes its own check.
    const editing = until(() => proxy.storedParts().length > 0).then(() => edit(edited(THREE_PARTS)));
    async function* late(part) {
      await editing;
      yield* part.stream();
    }
    const source = {
      size: file.size,
      stream: () => file.stream(),
      revision: file.revision?.bind(file),
      slice: (start, end) =>
        end === file.size ? { size: end - start, stream: () => late(file.slice(start, end)) } : file.slice(start, end),
    };
    await expectStored(await client.upload(source, { filename }).done, edited(THREE_PARTS));
  });

  test.each(Object.keys(EDITABLE))('%s of one part, edited once it is signed, is stored as it is now', async (name) => {
    const { client, proxy } = await connect(stack);
    const { file, edit } = await EDITABLE[name](SMALL);
    proxy.fault = async (seen) => void (seen === proxy.log[0] && (await edit(edited(SMALL))));
    await expectStored(await client.upload(file, { filename }).done, edited(SMALL));
    expect((await client.list()).uploads.map(({ status }) => status)).toEqual(['ready', 'aborted']);
  });
});

describe('no mix of sources is stuck', () => {
  const tiny = (client, count) =>
    Promise.all(Array.from({ length: count }, (_, n) => client.upload(Buffer.from(`${n}`), { filename: `${n}` }).done));

  test('70 tiny files finish behind four idle streams, which finish later', async () => {
    const { client } = await connect(stack);
    const streams = Array.from({ length: 4 }, () => new PassThrough());
    const tasks = streams.map((stream) => client.upload(stream, { filename }));
    expect(await tiny(client, 70)).toHaveLength(70);
    for (const stream of streams) stream.end(SMALL);
    for (const task of tasks) await expectStored(await task.done, SMALL);
  });

  test.each([
    ['streams that trickle', () => Readable.from(setInterval(10, 'x'))],
    [
      'files whose reads hang',
      () => ({ size: 64 * P, slice: () => ({ size: P, stream: () => new ReadableStream() }), stream() {} }),
    ],
  ])('files finish behind %s', async (_, sourceOf) => {
    const { client } = await connect(stack, { concurrency: 1 });
    const slow = [1, 2].map(() => client.upload(sourceOf(), { filename }));
    onTestFinished(() => Promise.all(slow.map((task) => task.cancel())));
    expect(await tiny(client, 3)).toHaveLength(3);
  });

  test('one stream piped into more uploads than there is room for', async () => {
    const { client } = await connect(stack, { concurrency: 1 });
    const source = Readable.from(split(TWO_PARTS, 65_536));
    const tasks = [1, 2, 3].map((n) => client.upload(source.pipe(new PassThrough()), { filename: `${n}` }));
    for (const task of tasks) await expectStored(await task.done, TWO_PARTS);
  });
});

test('a stream that is shorter when it is picked up ends where it ends now', async () => {
  const { proxy, store, token, client } = await connect(stack);
  const dying = await clientOfAnotherProcess({ endpoint: proxy.apiUrl, token, store, partSize: P, retries: 0 });
  const longer = new PassThrough();
  longer.write(Buffer.alloc(3 * P + 1));
  const first = dying.upload(longer, { filename });
  await until(() => proxy.storedParts().length === 3);
  const upload = await client.upload(Readable.from([TWO_PARTS]), { filename }).done;
  expect(upload.id).toBe(first.id);
  await expectStored(upload, TWO_PARTS);
});
