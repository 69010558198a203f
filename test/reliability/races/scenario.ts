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

const BACK_END_STEP = weighted(
  [12, STEP],
  [2, step('complete', { pause: fc.constant('Invoke') })],
  [2, step('resume', { pick, pause: fc.constant('Copy') })],
  [2, step('lock', { pause: pause(1) })],
  [1, step('delete', { pause: pause(5) })],
  [1, step('remove', { pause: pause(5) })],
  [1, step('erase', { pause: pause(1) })],
);

/**
 * One upload, and what its owner's tabs, the queue, the sweep and the clock do to it. `declared` says when the
 * checksum is given: before the URL is signed, which binds the URL to it, or after, which does not.
 */
function scenarioOf(anyStep, fields = {}) {
  const upload = {
    layout: fc.constantFrom('single', 'single', 'unattended', 'multipart', 'stream', 'queued', 'queued'),
    declared: fc.constantFrom('at create', 'at complete', 'at complete', 'at complete', 'in parts', 'never'),
    startsSent: weighted([5, fc.constant(true)], [1, fc.constant(false)]),
    // Most of what can go wrong needs a complete that is under way.
    steps: fc
      .tuple(weighted([2, COMPLETE], [1, anyStep]), fc.array(anyStep, { maxLength: 15, size: 'max' }))
      .map((all) => all.flat()),
  };
  return fc.noBias(fc.record({ ...upload, ...fields }, { noNullPrototype: true }));
}

export const scenario = scenarioOf(STEP);

/** The back end joins in: it locks the file, deletes it (`remove`) or erases its owner. */
export const backEndScenario = scenarioOf(BACK_END_STEP, { kind: fc.constantFrom('inspected', 'inspected', 'public') });

/** "complete for 3" pauses an actor after three calls, and "complete for Copy" before its first copy. */
export const parseSteps = (text) =>
  text.split(', ').map((written) => {
    const [does, until] = written.split(' for ');
    return { does, pause: Number(until) || until };
  });

/** The client shows the inspection other bytes than those that it completed with, and then puts those back. */
export const SWAP_AND_SWAP_BACK = {
  layout: 'single',
  kind: 'inspected',
  declared: 'never',
  steps: parseSteps('complete for Invoke, overwrite, resume for Copy, put, resume'),
};
