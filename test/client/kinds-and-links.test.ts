import { Size } from 'aws-cdk-lib';
import { expect, test, vi } from 'vitest';
import { newShell } from '../support/command.js';
import { inlineFunction, ownStack } from '../support/own-stack.js';
import { hold, isPart } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { connect, expectStored, failureOf, interrupted, linkFor, SMALL, THREE_PARTS } from './support.js';

const REFUSE = `exports.handler = async () => ({ accept: false, message: 'Not this one.' });`;
const stack = useStack({
  defineStack: ownStack((scope) => ({
    kinds: {
      note: { maxFileSize: Size.bytes(10_000) },
      video: {},
      scan: { inspect: inlineFunction(scope, 'Inspect', REFUSE) },
    },
  })),
});
const filename = 'file.bin';

test('an upload names its kind, which decides its limits, its duplicates and its list', async () => {
  const { client, store } = await connect(stack);
  expect((await client.kinds()).kinds.note).toMatchObject({ maxFileSize: 10_000 });
  const note = await client.upload(SMALL, { filename, kind: 'note' }).done;
  const video = await client.upload(SMALL, { filename, kind: 'video', deduplicate: true }).done;
  expect([note.kind, video.kind]).toEqual(['note', 'video']);
  expect((await client.list({ kind: 'note' })).uploads).toMatchObject([{ id: note.id }]);
  expect(await failureOf(client.upload(THREE_PARTS, { filename, kind: 'note' }))).toMatchObject({ code: 'too_large' });
  expect((await failureOf(client.upload(SMALL, { filename }))).message).toMatch(/note.*video/);
  expect(store.size).toBe(0);
});

test.each([
  ['one part', SMALL],
  ['three', THREE_PARTS],
])("a file of %s that the owner's check refuses fails in its words, and is not kept to resume", async (_, bytes) => {
  const { client, store } = await connect(stack);
  const error = await failureOf(client.upload(bytes, { filename, kind: 'scan' }));
  expect(error).toMatchObject({ code: 'content_rejected', message: 'Not this one.', retryable: false });
  expect(store.size).toBe(0);
});

test('the command takes --kind', async () => {
  const { client, proxy, token } = await connect(stack);
  await client.upload(SMALL, { filename, kind: 'video' }).done;
  const shell = newShell({ DIRECT_UPLOADS_ENDPOINT: proxy.apiUrl, DIRECT_UPLOADS_TOKEN: token });
  shell.write('a.txt', 'a');
  const [{ id }] = await shell.json(['upload', 'a.txt', '--kind', 'note']);
  expect(await shell.json(['ls', '--kind', 'note'])).toMatchObject([{ id, kind: 'note' }]);
});

test('a named link that is issued again resumes the same upload, and another link does not', async () => {
  const session = await connect(stack, { token: undefined });
  const under = async (name) => ({ endpoint: await linkFor(stack, session, { name }) });
  const first = await under('a');
  const another = (options) => session.another({ ...first, ...options });
  const options = { filename, kind: 'video' };
  const { id } = await interrupted({ ...session, another }, THREE_PARTS, options);
  expect((await another(await under('b')).upload(THREE_PARTS, options).done).id).not.toBe(id);
  expect((await another(await under('a')).upload(THREE_PARTS, options).done).id).toBe(id);
});

test('an endpoint function is asked once, and again when its link expires in the middle', async () => {
  const session = await connect(stack, { token: undefined, concurrency: 1 });
  const endpoint = vi.fn(() => linkFor(stack, session, { name: 'video', expiresIn: 300, maxFiles: 1 }));
  const client = session.another({ endpoint });
  expect(endpoint).not.toHaveBeenCalled();
  const second = hold(session.proxy, isPart(2));
  const task = client.upload(THREE_PARTS, { filename, kind: 'video' });
  await second.reached;
  stack.advanceClock(400_000);
  second.release();
  await expectStored(await task.done, THREE_PARTS);
  expect(endpoint.mock.calls).toEqual([[{ refresh: false }], [{ refresh: true }]]);
  expect(session.proxy.storedParts()).toEqual([1, 2, 3]);
});

test.each([
  ['throws', () => Promise.reject(new Error('signed out')), 'token_failed'],
  ['gives no URL', () => ({ endpoint: 'x' }), 'invalid_request'],
])('an endpoint function that %s fails the upload by name', async (_, endpoint, code) => {
  const { client } = await connect(stack, { endpoint });
  expect(await failureOf(client.upload(SMALL, { filename }))).toMatchObject({
    code,
    message: expect.stringContaining('endpoint'),
  });
});
