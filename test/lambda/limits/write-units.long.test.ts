import { expect, it } from 'vitest';
import { apiAt, signIn } from '../../support/api.js';
import { useStack } from '../../support/stack.js';
import { callsDuring } from '../../support/watch.js';

const stack = useStack({ context: { quota: '1GB', sweepInterval: '1d' } });

it('a create under a link and a quota costs as many write units at 5,000 files as at 10', {
  timeout: 600_000,
}, async () => {
  const { endpoint } = await (await signIn(stack)).ok('POST', '/tickets', { expiresIn: 3600, maxFiles: 5000 });
  const guest = apiAt(endpoint);
  async function unitsEach(count) {
    const uploads = Array(count).fill({ filename: 'photo.jpg', size: 1 });
    const calls = await callsDuring(stack, async () => {
      const { results } = await guest.ok('POST', '/batch/create', { uploads });
      expect(results.filter(({ error }) => error)).toEqual([]);
    });
    return calls.reduce((sum, { writeUnits = 0 }) => sum + writeUnits, 0) / count;
  }

  await unitsEach(10);
  const [early, earlyInBatch] = [await unitsEach(1), await unitsEach(88)];
  for (let files = 99; files < 4899; files += 100) await unitsEach(100);
  const [lateInBatch, late] = [await unitsEach(100), await unitsEach(1)];
  console.log('Write units for each create', { early, late, earlyInBatch, lateInBatch });
  expect(early).toBeGreaterThan(0);
  expect(late).toBeLessThanOrEqual(early + 1);
  expect(Math.max(earlyInBatch, lateInBatch)).toBeLessThanOrEqual(early);
  expect((await guest.call('POST', '/uploads', { filename: 'a', size: 1 })).status).toBe(403);
});
