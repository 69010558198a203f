import fc from 'fast-check';
import { step, weighted } from '../races/scenario.js';
import { PART_SIZE } from '../support/miniature.js';

export const QUOTA = 10_000;
export const MAX_FILE_SIZE = 40_000;

/** The last is a size that one file may have, and that the quota refuses. */
const size = fc.constantFrom(1, 700, PART_SIZE, PART_SIZE, 2 * PART_SIZE + 1, 9000, 3 * QUOTA);
const sizeOrNone = weighted([3, size], [1, fc.constant(undefined)]);
const twinSizes = fc.oneof(fc.tuple(size, size), fc.constantFrom([1, 3 * QUOTA], [3 * QUOTA, 1]));
/** An index into the scenario's links, or the owner's own token. */
const link = fc.constantFrom(0, 0, 1, undefined);
/** Counted back from the newest upload. */
const pick = weighted([2, fc.constant(0)], [1, fc.nat({ max: 5 })]);
const times = fc.constantFrom(1, 1, 2, 4);
/** After so many AWS calls, or just before a record is written. */
const pause = weighted([2, fc.constant(undefined)], [2, fc.integer({ min: 1, max: 9 })], [1, fc.constant('PutItem')]);
const requestId = fc.constantFrom(undefined, undefined, 'a', 'b');
const signedProtocol = fc.constantFrom('api', 'api', 'companion', 'companion parts');

const STEP = weighted(
  [3, step('create', { link, size: sizeOrNone, protocol: signedProtocol, requestId, pause })],
  [3, step('twins', { link, sizes: twinSizes, inBatch: fc.boolean(), times, pause })],
  [2, step('form', { link, sizes: fc.array(size, { minLength: 1, maxLength: 3 }), pause })],
  [3, step('tus', { link, size, isDeferred: fc.boolean(), isPiece: fc.boolean(), sends: fc.boolean(), times })],
  [3, step('pieces', { link, size, times })],
  [4, step('concatenate', { picks: fc.array(pick, { minLength: 1, maxLength: 3 }), pause })],
  [6, step('send', { pick, size, isSized: fc.boolean(), times, pause })],
  [2, step('upload', { link, size, times })],
  [
    2,
    step('sendAfterAbort', {
      link,
      size,
      isSized: weighted([3, fc.constant(true)], [1, fc.constant(false)]),
      times: fc.constantFrom(1, 4, 16),
    }),
  ],
  [3, step('complete', { pick, pause })],
  [3, step('abort', { pick, pause })],
  [2, step('delete', { pick, pause })],
  [1, step('revoke', { link: fc.constant(1) })],
  [2, step('deliver', { pick, pause })],
  [1, step('sweep', { pause })],
  [2, step('rest')],
  [2, step('wait', { seconds: fc.constantFrom(90, 90, 4000, 300_000) })],
  [5, step('resume', { pick })],
);

const linkTerms = fc.record(
  { maxFiles: fc.constantFrom(1, 1, 2), maxFileSize: fc.constantFrom(undefined, undefined, PART_SIZE, 5000) },
  { noNullPrototype: true },
);

/** An owner with a quota and two upload links, and what the owner and the links' guests try. */
export const scenario = fc.noBias(
  fc.record(
    { links: fc.tuple(linkTerms, linkTerms), steps: fc.array(STEP, { minLength: 1, maxLength: 24, size: 'max' }) },
    { noNullPrototype: true },
  ),
);
