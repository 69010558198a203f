import fc from 'fast-check';

export const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
export const step = (does, fields = {}) => fc.record({ does: fc.constant(does), ...fields }, { noNullPrototype: true });

/** Where an actor is paused, if at all: after so many AWS calls, or before the first of a kind. */
const pause = (max, ...kinds) =>
  weighted(
    [1, fc.constant(undefined)],
    [3, fc.integer({ min: 1, max })],
    ...kinds.map((kind) => [2, fc.constant(kind)]),
  );
const pick = fc.nat({ max: 5 });

const COMPLETE = step('complete', { pause: pause(7, 'Copy') });
const STEP = weighted(
  [2, step('sign')],
  [2, step('put', { pick })],
  [5, step('overwrite', { pick })],
  [4, COMPLETE],
  [2, step('abort', { pause: pause(4) })],
  [2, step('delete', { pause: pause(5) })],
  [1, step('claim', { pause: pause(1) })],
  [1, step('createAgain', { pause: pause(3) })],
  [2, step('sweep', { pause: fc.option(fc.nat({ max: 6 }), { nil: undefined }) })],
  [5, step('deliver', { pick, pause: pause(16, 'Copy') })],
  [1, step('duplicate', { pick })],
  [3, step('loseLease')],
  [1, step('expire')],
  [5, step('resume', { pick, pause: fc.option(fc.nat({ max: 3 }), { nil: undefined, freq: 2 }) })],
);

/**
 * One upload, and what its owner's tabs, the queue, the sweep and the clock do to it. `declared` says when the
 * checksum is given: before the URL is signed, which binds the URL to it, or after, which does not.
 */
export const scenario = fc.noBias(
  fc.record(
    {
      kind: fc.constantFrom('single', 'single', 'unattended', 'multipart', 'stream', 'queued', 'queued'),
      declared: fc.constantFrom('at create', 'at complete', 'at complete', 'at complete', 'in parts', 'never'),
      startsSent: weighted([5, fc.constant(true)], [1, fc.constant(false)]),
      // Most of what can go wrong needs a complete that is under way.
      steps: fc
        .tuple(weighted([2, COMPLETE], [1, STEP]), fc.array(STEP, { maxLength: 15, size: 'max' }))
        .map((all) => all.flat()),
    },
    { noNullPrototype: true },
  ),
);
