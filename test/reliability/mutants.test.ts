import { expect, onTestFinished, test } from 'vitest';
import { searchForExcess, WITH_SMALL_QUOTA } from './greed/play.js';
import { play, searchForRaces } from './races/play.js';
import { backEndScenario, SWAP_AND_SWAP_BACK } from './races/scenario.js';
import { WITH_KINDS } from './support/kinds.js';
import { startMiniature } from './support/miniature.js';
import { report, SEARCH_OPTIONS } from './support/run.js';

const WRONG_BYTES = /has the wrong bytes at its permanent key/;

const MUTANTS = [
  {
    without: 'the condition on a write',
    edits: [
      {
        file: 'lambda/aws/records.ts',
        from: "'revision = :expected'",
        to: "'revision = :expected OR attribute_exists(revision)'",
      },
    ],
    breaks: /went from \w+ to \w+|is \w+ after \w+ 20\d/,
  },
  {
    without: 'the ETag pin',
    edits: ['objects', 'multiparts'].map((name) => ({
      file: `lambda/aws/${name}.ts`,
      from: 'CopySourceIfMatch: source.etag,',
      to: '',
    })),
    breaks: /has the wrong bytes at its permanent key|has changed since it was ready/,
  },
  {
    without: 'the comparison of checksums',
    edits: [{ file: 'lambda/uploads/processing/verify.ts', from: 'actual !== value', to: 'false' }],
    breaks: WRONG_BYTES,
  },
  {
    without: 'the lock',
    edits: [{ file: 'delete-file.ts', from: 'if (found.locked)', to: 'if (false)' }],
    options: WITH_KINDS,
    search: (stack, parameters) => searchForRaces(stack, parameters, backEndScenario),
    breaks: /is deleted although it is locked/,
  },
  {
    without: 'the charge for pieces',
    edits: [{ file: 'amounts.ts', from: 'const bytes = ', to: 'const bytes = isPiece(record) ? 0 : ' }],
    options: WITH_SMALL_QUOTA,
    search: searchForExcess,
    breaks: /bytes are kept and \d+ charged/,
  },
];

// The same searches as in the other files, with no hint of where to look.
test.each(MUTANTS)(
  'the search fails without $without',
  SEARCH_OPTIONS,
  async ({ without, edits, breaks, options = {}, search = searchForRaces }) => {
    const stack = await startMiniature({ ...options, edits: [...edits, ...(options.edits ?? [])] });
    onTestFinished(stack.stop);
    const { details, counts } = await search(stack, { numRuns: 1000, endOnFailure: true });
    report(`Without ${without}`, { scenarios: counts.scenarios, found: details.errorInstance?.message });
    expect(details.errorInstance?.message).toMatch(breaks);
  },
);

test('swapping and swapping back gets past the inspection without its own copy of the object', async () => {
  const edits = [{ file: 'processing/inspect.ts', from: "if (record.transfer.kind !== 'single')", to: 'if (true)' }];
  const stack = await startMiniature({ ...WITH_KINDS, edits });
  onTestFinished(stack.stop);
  expect(String((await play(stack, SWAP_AND_SWAP_BACK)).faults)).toMatch(/bytes that were not inspected/);
});
