import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { MAX_INLINE_SIZE, MiB } from '../../../protocol/index.js';
import { composite, digest, signIn, split } from '../../support/api.js';
import { LONG_WORK_MS, useStack } from '../../support/stack.js';
import { callsDuring, intercepting } from '../../support/watch.js';

const PART_SIZE = 32 * MiB;
const stack = useStack();
const bytes = randomBytes(MAX_INLINE_SIZE + 1000);

it.each([
  { algorithm: 'sha256', value: digest('sha256', bytes) },
  { algorithm: 'sha256-parts', value: composite(split(bytes, PART_SIZE)) },
])('a $algorithm hash that runs out of time in the middle of a read goes on from there', async (checksum) => {
  const api = await signIn(stack);
  // Declared only at complete, so S3 has no digest and the function must read the file.
  const { id } = await api.stage(bytes, { partSize: PART_SIZE });
  let slowReads = 1;
  function slowDown({ operation }) {
    if (operation === 'GetObject' && slowReads-- > 0) stack.advanceClock(LONG_WORK_MS);
  }

  const complete = () => api.ok('POST', `/uploads/${id}/complete`, { checksum });
  const calls = await intercepting(stack, slowDown, () => callsDuring(stack, complete));

  expect(await api.ok('GET', `/uploads/${id}`)).toMatchObject({ status: 'ready', checksum: { verified: true } });
  const reads = calls.filter(({ operation }) => operation === 'GetObject');
  expect(reads).toHaveLength(2);
  expect(reads[1].bytesRead).toBeLessThan(bytes.length);
});
