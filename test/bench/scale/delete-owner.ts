import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapInParallel, numbersUpTo } from '../../../lambda/uploads/model/parallel.js';
import { MAX_BATCH_SIZE } from '../../../protocol/limits.js';
import { inspect } from '../../reliability/support/inspect.js';
import { send, signIn } from '../../support/api.js';
import { withCompletionApart, withStack } from './rig.js';

const BYTES = Buffer.from('a ready file');
const NAME = 'to-be-erased';

const uploadsOf = ({ results }) => results.map(({ upload, error }) => upload ?? assert.fail(error.detail));

async function uploadFiles(api, count) {
  for (let left = count; left > 0; left -= MAX_BATCH_SIZE) {
    const wanted = numbersUpTo(Math.min(left, MAX_BATCH_SIZE)).map((number) => ({
      filename: `${NAME}-${number}.bin`,
      size: BYTES.length,
    }));
    const created = uploadsOf(await api.ok('POST', '/batch/create', { uploads: wanted }));
    await mapInParallel(created, 6, async ({ parts }) => {
      const response = await send(parts[0], BYTES);
      assert(response.ok, await response.text());
    });
    uploadsOf(await api.ok('POST', '/batch/complete', { uploads: created.map(({ id }) => ({ id })) }));
  }
}

async function eraseOwner(stack, count) {
  const [api, bystander] = [await signIn(stack), await signIn(stack)];
  const kept = await bystander.upload(BYTES);
  await uploadFiles(api, count);
  await stack.idle();
  assert.equal((await inspect(stack).keys()).length, count + 1);

  const startedAt = performance.now();
  let calls = 0;
  // A last pass comes a minute after the request, so the time is taken at the last deletion.
  let seconds;
  const stopCounting = stack.onCall(({ operation }) => {
    calls++;
    if (operation.startsWith('DeleteObject')) seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
  });
  const { figures } = await withCompletionApart(stack, async (isQueueDone) => {
    await stack.invoke('Manage', { action: 'deleteOwner', owner: api.user });
    while (!isQueueDone()) await sleep(50);
  }).finally(stopCounting);

  assert.deepEqual(await inspect(stack).keys(), [kept.key]);
  assert(!JSON.stringify(await inspect(stack).items()).includes(NAME), 'A name is left in the table');
  assert.equal((await api.ok('GET', '/usage')).usedBytes, 0);
  const deleted = stack.events().filter(({ detail }) => detail.status === 'deleted');
  assert.equal(new Set(deleted.map(({ detail }) => detail.id)).size, count);
  return { 'deleteOwner s': seconds, 'AWS calls': calls, ...figures };
}

export const manyFiles = (count) =>
  withStack({ context: { createsPerMinute: '1000000' } }, (stack) => eraseOwner(stack, count));
