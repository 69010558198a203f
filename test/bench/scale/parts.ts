import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { mapInParallel, numbersUpTo } from '../../../lambda/uploads/model/parallel.js';
import { KiB, MAX_PARTS_PER_CALL } from '../../../protocol/limits.js';
import { send, sha256, signIn } from '../../support/api.js';
import { digestAt, stopwatch, withCompletionApart, withStack } from './rig.js';

/** 1,000 of these are already too much to finish in the call. */
const PART_SIZE = 68 * KiB;

async function countListed(api, id) {
  let listed = 0;
  for (let query = ''; query !== undefined; ) {
    const { parts, cursor } = await api.ok('GET', `/uploads/${id}/parts${query}`);
    listed += parts.length;
    query = cursor && `?cursor=${cursor}`;
  }
  return listed;
}

async function upload(stack, count) {
  const api = await signIn(stack);
  const noise = randomBytes(PART_SIZE + count);
  const partOf = (partNumber) => noise.subarray(partNumber, partNumber + PART_SIZE);
  const [whole, ofDigests] = [createHash('sha256'), createHash('sha256')];
  const wanted = numbersUpTo(count).map((partNumber) => {
    const digest = sha256(partOf(partNumber));
    whole.update(partOf(partNumber));
    ofDigests.update(digest, 'base64');
    return { partNumber, size: PART_SIZE, sha256: digest };
  });
  const checksum = { algorithm: 'sha256-parts', value: `${ofDigests.digest('base64')}-${count}` };

  const lap = stopwatch();
  // With no size, the client decides where the parts begin.
  const { id } = await api.ok('POST', '/uploads', { filename: 'parts.bin', checksum });
  while (wanted.length > 0) {
    const { parts } = await api.ok('POST', `/uploads/${id}/parts`, { parts: wanted.splice(0, MAX_PARTS_PER_CALL) });
    await mapInParallel(parts, 6, async (target) => {
      const response = await send(target, partOf(target.partNumber));
      assert(response.ok, await response.text());
    });
  }
  const times = { 'send s': lap() };
  assert.equal(await countListed(api, id), count);
  times['list s'] = lap();
  const { result, figures } = await withCompletionApart(stack, async () => {
    lap();
    const { body } = await api.finish(id, { size: count * PART_SIZE });
    times['complete to ready s'] = lap();
    return body;
  });
  assert.deepEqual([result.status, result.partCount], ['ready', count], JSON.stringify(result));
  assert.equal(await digestAt(result.url), whole.digest('base64'), 'The download has other bytes');
  return { ...times, ...figures };
}

export const manyParts = (count) => withStack({ minPartSize: PART_SIZE }, (stack) => upload(stack, count));
