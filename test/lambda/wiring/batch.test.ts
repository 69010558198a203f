import { expect, it } from 'vitest';
import { send, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { callsDuring, eventsOf } from '../../support/watch.js';

const stack = useStack();

it("a batch's entries share their reads, events and deletions", async () => {
  const api = await signIn(stack);
  const uploads = Array.from({ length: 25 }, (_, index) => ({ filename: 'a', size: 1, requestId: `${index}` }));
  let results;
  const calls = await callsDuring(stack, async () => {
    const created = (await api.ok('POST', '/batch/create', { uploads })).results.map(({ upload }) => upload);
    await Promise.all(created.map(({ parts }) => send(parts[0], Buffer.from('x'))));
    ({ results } = await api.ok('POST', '/batch/complete', { uploads: [...created, { id: 'f'.repeat(32) }] }));
  });

  expect(results.map(({ upload, error }) => upload?.status ?? error.code)).toEqual([
    ...Array(25).fill('ready'),
    'not_found',
  ]);
  for (const { upload } of results.slice(0, 25)) expect(eventsOf(stack, upload.id)).toHaveLength(1);
  expect(await bucketOf(stack).keys('tmp/')).toEqual([]);
  const count = (pattern) => calls.filter(({ operation }) => pattern.test(operation)).length;
  expect(count(/GetItem/)).toBe(2);
  expect(count(/PutEvents|DeleteObject/)).toBeLessThan(50);
});
