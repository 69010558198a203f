export interface Clock {
  now(): number;
  advance(ms: number): void;
  /** Returns the way to stop listening. */
  onAdvance(listener: () => void): () => void;
  /** Milliseconds ahead of real time, in memory that the workers share. */
  offsetMs: BigInt64Array;
}

export function createClock(): Clock {
  const offsetMs = new BigInt64Array(new SharedArrayBuffer(8));
  const listeners = new Set<() => void>();
  return {
    offsetMs,
    now: (): number => Date.now() + Number(Atomics.load(offsetMs, 0)),
    advance(ms: number): void {
      if (!Number.isFinite(ms) || ms < 0) throw new RangeError(`The clock only moves forward, but got ${ms} ms`);
      Atomics.add(offsetMs, 0, BigInt(Math.round(ms)));
      for (const listener of listeners) listener();
    },
    onAdvance(listener): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}
