import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapInParallel, numbersUpTo } from '../../../lambda/uploads/model/parallel.js';
import { MAX_BATCH_SIZE, MiB } from '../../../protocol/limits.js';
import { send, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { functionApart, stopwatch, withStack } from './rig.js';

const BYTES = Buffer.from('never completed');
/** In real time, which a function that runs apart keeps to. */
const EXPIRY_SECONDS = 20;

/** Half leave an object behind, and half an open multipart upload. Each batch has an owner of its own. */
async function abandon(stack, count) {
  const owners = [];
  for (let left = count; left > 0; left -= MAX_BATCH_SIZE) {
    const api = await signIn(stack);
    const uploads = numbersUpTo(Math.min(left, MAX_BATCH_SIZE)).map((number) => ({
      filename: `${number}.bin`,
      size: number % 2 ? BYTES.length : 20 * MiB,
    }));
    const { results } = await api.ok('POST', '/batch/create', { uploads });
    const targets = results.flatMap(({ upload, error }) => upload?.parts ?? assert.fail(error.detail));
    await mapInParallel(targets, 6, async (target) => {
      const response = await send(target, BYTES);
      assert(response.ok, await response.text());
    });
    owners.push(api);
  }
  await sleep(EXPIRY_SECONDS * 1000);
  return owners;
}

async function sweepAll(stack, count) {
  const owners = await abandon(stack, count);
  const sweep = await functionApart(stack, 'Sweep');
  const lap = stopwatch();
  let calls = 0;
  const stopCounting = stack.onCall(() => calls++);
  try {
    for (let isFinished = false; !isFinished; ) {
      const { failed, finished } = await sweep.invoke({});
      assert.equal(failed, 0);
      isFinished = finished;
    }
  } finally {
    stopCounting();
    sweep.stop();
  }
  const figures = { 'sweep s': lap(), 'AWS calls': calls, ...sweep.figures };

  const bucket = bucketOf(stack);
  assert.deepEqual([(await bucket.keys()).length, (await bucket.multipartKeys()).length], [0, 0]);
  const expired = stack.events().filter(({ detail }) => detail.status === 'expired');
  assert.equal(new Set(expired.map(({ detail }) => detail.id)).size, count);
  for (const api of owners) assert.equal((await api.ok('GET', '/usage')).usedBytes, 0);
  return figures;
}

export const staleStubs = (count) =>
  withStack({ context: { uploadExpiry: `${EXPIRY_SECONDS}s` } }, (stack) => sweepAll(stack, count));
