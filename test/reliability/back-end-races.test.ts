import fc from 'fast-check';
import { expect, test } from 'vitest';
import { play, searchForRaces } from './races/play.js';
import { backEndScenario, parseSteps, SWAP_AND_SWAP_BACK } from './races/scenario.js';
import { WITH_KINDS } from './support/kinds.js';
import { useMiniature } from './support/miniature.js';
import { IS_LONG_RUN, report, SEARCH_OPTIONS } from './support/run.js';

const stack = useMiniature(WITH_KINDS);

test('no interleaving with the inspection and the back end breaks the promise', SEARCH_OPTIONS, async () => {
  const { details, counts } = await searchForRaces(stack, { numRuns: IS_LONG_RUN ? 150 : 30 }, backEndScenario);
  report('Races with the back end', counts);
  expect(fc.defaultReportMessage(details), details.errorInstance?.message).toBeUndefined();
  expect(Object.keys(counts.ends)).toEqual(expect.arrayContaining(['ready', 'deleted', 'aborted', 'erased']));
});

test('what was inspected is promoted, although the client swaps the object and swaps it back', async () => {
  expect(await play(stack, SWAP_AND_SWAP_BACK)).toMatchObject({ faults: [], end: 'ready' });
});

test.each([
  ['complete, delete for 1, lock, resume', 'ready'],
  ['complete, lock for 1, delete, resume', 'deleted'],
  ['complete, lock, remove', 'deleted'],
  ['complete for Copy, remove, resume', 'aborted'],
  ['complete for Copy, erase, deliver, resume', 'erased'],
])('a public file ends as it must after: %s', async (steps, end) => {
  const scenario = { layout: 'single', kind: 'public', declared: 'never', steps: parseSteps(steps) };
  expect(await play(stack, scenario)).toMatchObject({ faults: [], end });
});
