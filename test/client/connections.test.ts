import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { shareConnections } from '../../client/scheduling/connections.js';
import { createScheduler } from '../../client/scheduling/scheduler.js';

const PHOTO_BYTES = 3_000_000;
const TICK_MS = 5;
const { signal } = new AbortController();

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** When each of 20 photos is stored, in virtual time, on a link that its connections share equally. */
async function finishTimes({ mbits, connectionMbits = mbits, roundTripMs = 60 }, paced) {
  const use = shareConnections(createScheduler(6));
  const sending = new Set<{ left: number; done(): void }>();
  const times = [];
  const startedAt = Date.now();
  const send = () =>
    new Promise<void>((resolve) => sending.add({ left: PHOTO_BYTES, done: () => setTimeout(resolve, roundTripMs) }));
  for (let n = 0; n < 20; n++) {
    use(paced ? PHOTO_BYTES : 0, undefined, signal, send).then(() => times.push(Date.now() - startedAt));
  }
  while (times.length < 20) {
    await vi.advanceTimersByTimeAsync(TICK_MS);
    const bytes = Math.min(mbits / sending.size, connectionMbits) * 125 * TICK_MS;
    for (const flow of sending) {
      flow.left -= bytes;
      if (flow.left <= 0 && sending.delete(flow)) flow.done();
    }
  }
  return { first: times[0], median: (times[9] + times[10]) / 2, last: times[19] };
}

// The numbers are the most that the first, the median and the last may take, as shares of that time.
test.each([
  [{ mbits: 50 }, 0.25, 0.93, 1],
  [{ mbits: 10 }, 0.35, 0.95, 1],
  [{ mbits: 400 }, 0.3, 0.95, 1],
  [{ mbits: 400, connectionMbits: 20, roundTripMs: 150 }, 1, 1.7, 1.25],
])('on the link %j, photos finish sooner than six at a time, or little later', async (link, first, median, last) => {
  const [ours, sixAtATime] = [await finishTimes(link, true), await finishTimes(link, false)];
  expect(ours.first / sixAtATime.first).toBeLessThanOrEqual(first);
  expect(ours.median / sixAtATime.median).toBeLessThanOrEqual(median);
  expect(ours.last / sixAtATime.last).toBeLessThanOrEqual(last);
});

test.each([
  [1000, [undefined, 'second']],
  [20_000, [undefined]],
])('once bytes flow to the second host name, a part that took %i ms makes room for %j', async (tookMs, next) => {
  const use = shareConnections(createScheduler(6));
  const sending = [];
  const send = (onFlowing, url) => new Promise<void>((done) => sending.push({ url, onFlowing, done }));
  for (let n = 0; n < 12; n++) use(0, 'second', signal, send);
  await vi.advanceTimersByTimeAsync(tookMs);
  expect(sending.map(({ url }) => url)).toEqual([...Array(5).fill(undefined), 'second']);
  sending[5].onFlowing();
  sending[0].done();
  await vi.advanceTimersByTimeAsync(0);
  expect(sending.slice(6).map(({ url }) => url)).toEqual(next);
});
