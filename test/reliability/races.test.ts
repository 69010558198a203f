import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { signIn } from '../support/api.js';
import { play, searchForRaces } from './races/play.js';
import { parseSteps } from './races/scenario.js';
import { createScheduler } from './races/scheduler.js';
import { inspect } from './support/inspect.js';
import { PART_SIZE, useMiniature } from './support/miniature.js';
import { brokenPromises, leaveAlone } from './support/promise.js';
import { IS_LONG_RUN, report, SEARCH_OPTIONS } from './support/run.js';

const stack = useMiniature();

test('no interleaving of callers, workers, sweeps and time breaks the promise', SEARCH_OPTIONS, async () => {
  const { details, counts } = await searchForRaces(stack, { numRuns: IS_LONG_RUN ? 500 : 40 });
  report('Races', counts);
  expect(fc.defaultReportMessage(details), details.errorInstance?.message).toBeUndefined();
  // A search that never came to the hard cases would prove nothing.
  expect(Object.keys(counts.ends).sort()).toEqual(['aborted', 'deleted', 'expired', 'ready', 'rejected']);
  expect(Math.min(counts.lateWorkers, counts.staleSweeps)).toBeGreaterThan(0);
});

// Too narrow to leave to chance.
describe('a worker that wakes after losing its lease', () => {
  const overtaken = (calls) => `complete, deliver for ${calls}, loseLease, duplicate, deliver, deliver`;
  // From its first look at the bytes to its last write: hashing, opening the copy, copying and sealing.
  const pauses = [2, 4, 6, 10, 11, 12, 15, 16];

  test.each(pauses)('after %i calls leaves a ready file alone', async (calls) => {
    const scenario = { layout: 'queued', declared: 'at complete', steps: parseSteps(`${overtaken(calls)}, resume`) };
    expect(await play(stack, scenario)).toEqual({ faults: [], end: 'ready', lateWorkers: 1 });
  });

  test('does not bring a deleted file back, even when its bytes are sent again', async () => {
    const late = parseSteps('complete for 3, loseLease, complete, delete, put, resume');
    expect(await play(stack, { layout: 'single', declared: 'never', steps: late })).toEqual({
      faults: [],
      end: 'deleted',
      lateWorkers: 1,
    });
  });
});

test('of two tus chunks sent to one offset, the file has the one that was accepted, wherever they cross', async () => {
  await inspect(stack).clear();
  const files = new Map();
  const winners = new Set();
  // The first chunk fills a part, so the rivals also race to join it.
  for (let calls = 1; calls <= 8; calls++) {
    const { user, token } = await signIn(stack, undefined, { expiresInSeconds: 1e8 });
    const headers = { authorization: `Bearer ${token}`, 'tus-resumable': '1.0.0' };
    const length = { 'upload-length': String(PART_SIZE + 200) };
    const created = await fetch(`${stack.apiUrl}/tus`, { method: 'POST', headers: { ...headers, ...length } });
    async function patch(offset, body) {
      const chunk = { 'content-type': 'application/offset+octet-stream', 'upload-offset': String(offset) };
      const request = { method: 'PATCH', headers: { ...headers, ...chunk }, body };
      return (await fetch(created.headers.get('location'), request)).status;
    }
    const [start, ...rivals] = [PART_SIZE + 100, 100, 100].map((size) => randomBytes(size));
    await patch(0, start);

    const statuses = [];
    const scheduler = createScheduler(stack);
    for (const [index, pause] of [calls, undefined].entries()) {
      await scheduler.start('Tus', pause, async () => {
        statuses[index] = await patch(start.length, rivals[index]);
      });
    }
    await scheduler.finish();
    expect(statuses.toSorted()).toEqual([204, 409]);
    winners.add(statuses.indexOf(204));
    files.set(user, Buffer.concat([start, rivals[statuses.indexOf(204)]]));
  }
  expect(winners.size).toBe(2);
  await leaveAlone(stack);
  expect(await brokenPromises(stack, ({ owner }, bytes) => files.get(owner).equals(bytes))).toEqual([]);
});
