import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Size } from 'aws-cdk-lib';
import { expect, test } from 'vitest';
import { UploadClient } from '../../client/index.js';
import { MAX_INLINE_SIZE } from '../../protocol/limits.js';
import { signIn } from '../support/api.js';
import { inlineFunction, ownStack } from '../support/own-stack.js';
import { useStack } from '../support/stack.js';

const POLICY = `exports.handler = async () => {
  await new Promise((resolve) => setTimeout(resolve, 20));
  return { allow: true };
};`;

const stack = useStack({
  accountConcurrency: 10,
  accountMemoryMb: 512,
  defineStack: ownStack((scope) => ({
    maxMemory: Size.mebibytes(512),
    completionConcurrency: 2,
    createsPerMinute: 0,
    policy: inlineFunction(scope, 'Policy', POLICY),
  })),
});

test('twenty large files and 500 small ones finish on a new account, and the API keeps answering', async () => {
  const sender = await signIn(stack);
  const reader = new UploadClient({ endpoint: stack.apiUrl, token: await stack.token('reader') });
  const newClient = () => new UploadClient({ endpoint: stack.apiUrl, token: sender.token });
  const uploadAll = (count, blob, client = newClient()) =>
    Promise.all(Array.from({ length: count }, (_, index) => client.upload(blob, { filename: `${index}.bin` }).done));

  // The queue is held while the large files arrive, so that all their background work falls due at once.
  const resumeQueue = stack.holdQueue();
  const large = uploadAll(20, new Blob([randomBytes(MAX_INLINE_SIZE + 1)]));
  const processing = async () => (await sender.call('GET', '/uploads?status=processing')).body.uploads?.length;
  while ((await processing()) !== 20) await Promise.race([large, sleep(500)]);

  // With every background worker stuck, a call that needs two executions still gets them.
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const stopHolding = stack.intercept(({ caller }) => (caller === 'Completion' ? released : undefined));
  resumeQueue();
  expect(stack.queuedMessages().some(({ receiveCount }) => receiveCount === 0)).toBe(true);
  expect((await reader.upload(new Blob(['hello']), { filename: 'a.txt' }).done).status).toBe('ready');
  stopHolding();
  release();

  let isDone = false;
  const all = Promise.all([large, uploadAll(500, new Blob([randomBytes(50_000)]))]).finally(() => {
    isDone = true;
  });
  while (!isDone) expect((await Promise.all([reader.list(), sleep(100)]))[0].uploads).toHaveLength(1);

  expect((await all).flat().filter(({ status }) => status === 'ready')).toHaveLength(520);
  expect(stack.deadLetters()).toEqual([]);
}, 600_000);
