import { onAbort } from '../support/signals.js';
import { PARALLEL_CALLS, PARALLEL_READS, PART_WEIGHT } from '../support/tuning.js';

/**
 * What uploads wait for. A holder of one waits only for those after it, so none can deadlock:
 * - `work`: files under way, and parts of streams in memory. The rest wait here and cost nothing.
 * - `read`: parts being read and hashed.
 * - `send`: connections to the bucket.
 * - `call`: calls to the API.
 */
type Resource = 'work' | 'read' | 'send' | 'call';

/** Changes how much is held, to nothing by default. It never waits, so growing may overdraw the budget. */
export type Slot = (weight?: number) => void;

/** Waits for a share of a resource. When the signal aborts, the wait ends, or the slot is given back for good. */
type Take = (signal?: AbortSignal, weight?: number) => Promise<Slot>;

/** Hands out everything that the uploads of one client share, first come, first served. */
export type Scheduler = Record<Resource, Take>;

/** Those who wait are let in once `step` is free, and until nothing is. */
function createBudget(capacity: number, step = 0): Take {
  const waiting = new Set<() => void>();
  let free = capacity;

  function admit(): void {
    for (const enter of waiting) {
      if (free <= 0) return;
      enter();
    }
  }

  return (signal, weight = 1) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let held = 0;
      const slot: Slot = (wanted = 0) => {
        free += held;
        held = signal?.aborted ? 0 : wanted;
        free -= held;
        if (held) stopListening = onAbort(signal, leave);
        else stopListening();
        if (free >= step) admit();
      };
      const enter = (): void => {
        waiting.delete(enter);
        held = weight;
        free -= held;
        resolve(slot);
      };
      const leave = (): void => {
        waiting.delete(enter);
        reject(signal?.reason);
        slot();
      };
      let stopListening = onAbort(signal, leave);
      if (waiting.add(enter).size === 1) admit();
    });
}

export function createScheduler(concurrency: number): Scheduler {
  return {
    // A part for each connection and one being read. Small files come in by groups, which fill a batch.
    work: createBudget((concurrency + 1) * PART_WEIGHT, PART_WEIGHT),
    read: createBudget(PARALLEL_READS),
    send: createBudget(concurrency),
    call: createBudget(PARALLEL_CALLS),
  };
}
