/** Below the local runtime's limit on one function's workers. */
const MAX_PAUSED = 4;
/** On a busy machine a pause can outlast the SDK's patience, and then an error is the right answer. */
const TIMEOUTS_BEGIN_MS = 2500;

/*
 * One actor runs at a time, until it ends or comes to the AWS call at which it is to pause. So the order of the calls
 * that matter is chosen by the test, and a failure can be run again.
 */
export function createScheduler(stack) {
  const paused = [];
  const faults = [];
  const running = new Set();
  let active;

  const stop = stack.intercept((request) => {
    const actor = active;
    // The sweep's queries all go out at once. Pausing it after them is what makes its reading of the index stale.
    if (!actor || request.presigned || request.caller !== actor.caller || request.operation === 'Query')
      return undefined;
    const goesOn = typeof actor.until === 'string' ? !request.operation.includes(actor.until) : actor.until-- > 0;
    if (goesOn) return undefined;
    active = undefined;
    return new Promise((release) => {
      paused.push(Object.assign(actor, { release }));
      actor.onPause();
    });
  });

  async function advance(actor, until, go) {
    const pause = new Promise((onPause) => Object.assign(actor, { onPause, until: until ?? Infinity }));
    active = actor;
    go();
    await Promise.race([pause, actor.done]);
    active = undefined;
  }

  function resume(actor, until = undefined) {
    paused.splice(paused.indexOf(actor), 1);
    return advance(actor, until, actor.release);
  }

  return {
    paused,
    /** The messages of the actors that failed. */
    faults,
    resume,

    /** Runs `work`, which invokes the function `caller`, for a number of calls or up to a kind of call. */
    start(caller, until, work) {
      const actor = { caller, startedAt: stack.now() };
      const began = performance.now();
      const fail = ({ message }) => performance.now() - began < TIMEOUTS_BEGIN_MS && faults.push(message);
      return advance(actor, paused.length < MAX_PAUSED ? until : undefined, () => {
        actor.done = work().catch(fail);
        running.add(actor.done);
      });
    },

    async finish() {
      try {
        while (paused.length > 0) await resume(paused[0]);
        await Promise.all(running);
      } finally {
        stop();
        for (const actor of paused) actor.release();
      }
    },
  };
}
