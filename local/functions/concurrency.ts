import { setTimeout as sleep } from 'node:timers/promises';
import type { Outcome } from './worker.js';

const FIRST_BACKOFF_MS = 1000;

/** Why Lambda refused an invocation, as its TooManyRequestsException says it. */
export type ThrottleReason = 'ConcurrentInvocationLimitExceeded' | 'ReservedFunctionConcurrentInvocationLimitExceeded';

export interface InvocationOutcome extends Outcome {
  /** Set when the function was not run. */
  throttled?: ThrottleReason;
}

/** Runs an invocation in one of a fixed number of slots, or refuses it at once. */
export type Slots = (run: () => Promise<Outcome>) => Promise<InvocationOutcome>;

export function createSlots(count: number, reason: ThrottleReason): Slots {
  const payload = JSON.stringify({ errorType: 'TooManyRequestsException', errorMessage: 'Rate Exceeded.' });
  let taken = 0;
  return async (run): Promise<InvocationOutcome> => {
    if (taken >= count) return { failed: true, throttled: reason, payload };
    taken += 1;
    try {
      return await run();
    } finally {
      taken -= 1;
    }
  };
}

interface Patience {
  /** How long to go on trying. */
  forMs: number;
  maxBackoffMs: number;
  signal: AbortSignal;
}

/** Tries a throttled invocation again after 1 s, 2 s, 4 s and so on. */
export async function retryThrottled(
  invoke: () => Promise<InvocationOutcome>,
  { forMs, maxBackoffMs, signal }: Patience,
): Promise<InvocationOutcome> {
  const deadline = performance.now() + forMs;
  for (let waitMs = FIRST_BACKOFF_MS; ; waitMs = Math.min(2 * waitMs, maxBackoffMs)) {
    const outcome = await invoke();
    if (!outcome.throttled || performance.now() + waitMs > deadline) return outcome;
    if (!(await sleep(waitMs, true, { signal }).catch(() => false))) return outcome;
  }
}
