import fc from 'fast-check';
import { expect, test } from 'vitest';
import { play, searchForExcess, WITH_SMALL_QUOTA } from './greed/play.js';
import { QUOTA } from './greed/scenario.js';
import { PART_SIZE, useMiniature } from './support/miniature.js';
import { IS_LONG_RUN, report, SEARCH_OPTIONS } from './support/run.js';

const stack = useMiniature(WITH_SMALL_QUOTA);
const links = [{ maxFiles: 1 }, { maxFiles: 2, maxFileSize: PART_SIZE }];

test('a greedy owner and greedy guests pass no limit at any moment', SEARCH_OPTIONS, async () => {
  const { details, counts } = await searchForExcess(stack, { numRuns: IS_LONG_RUN ? 150 : 20 });
  report('Greed', counts);
  expect(fc.defaultReportMessage(details), details.errorInstance?.message).toBeUndefined();
  // A service that refused everything, or a user who never met a limit, would prove nothing.
  expect(Math.min(counts.refusals, counts.ready)).toBeGreaterThan(counts.scenarios / 4);
});

const refusedTwin = { does: 'twins', link: 0, sizes: [1, 3 * QUOTA], times: 3 };

test.each(
  Object.entries({
    'pieces under a link for one file': [{ does: 'pieces', link: 0, size: 4000, times: 5 }],
    'a refused create beside one with the same requestId': [{ ...refusedTwin, pause: 'PutItem' }],
    'the same in one batch': [{ ...refusedTwin, sizes: [3 * QUOTA, 1], inBatch: true, times: 10 }],
    'a part of unknown length, past the size limit': [
      { does: 'create', link: 1 },
      { does: 'send', size: 3 * QUOTA },
    ],
    'signed requests used after their aborts': [{ does: 'sendAfterAbort', size: 9000, times: 6 }],
    'the same under a link': [{ does: 'sendAfterAbort', link: 0, size: 1, times: 14 }],
    'one piece in two files at once': [
      { does: 'pieces', size: 6000 },
      { does: 'concatenate', picks: [0], pause: 'Copy' },
      { does: 'concatenate', picks: [0] },
    ],
  }),
)('no limit is passed by %s', async (_, steps) => {
  expect(await play(stack, { links, steps })).toEqual([]);
});
