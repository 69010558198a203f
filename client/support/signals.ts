import type { Release } from '../types.js';

export function ignore(): undefined {}

/** Thousands of uploads may share a signal, while Node warns of a leak above ten listeners on one. */
const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const listener of listenersOf.get(this) ?? []) listener();
}

/** Calls `listener` when the signal aborts, or at once if it has; returns the way to stop listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): Release {
  if (signal?.aborted) listener();
  if (!signal || signal.aborted) return ignore;
  const listeners = listenersOf.get(signal) ?? new Set();
  listenersOf.set(signal, listeners.add(listener));
  signal.addEventListener('abort', notify);
  return () => {
    listeners.delete(listener);
    if (!listeners.size) signal.removeEventListener('abort', notify);
  };
}

/** Stops waiting for `work` when the signal aborts. The work itself goes on. */
export function abortable<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(signal?.reason));
    work.then(resolve, reject).finally(stopListening);
  });
}

/** Ends early when a browser comes back online. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  let wake: () => void;
  let timer: ReturnType<typeof setTimeout>;
  const woken = new Promise<void>((resolve) => {
    wake = resolve;
    timer = setTimeout(wake, ms);
    globalThis.addEventListener?.('online', wake);
  });
  return abortable(woken, signal).finally(() => {
    clearTimeout(timer);
    globalThis.removeEventListener?.('online', wake);
  });
}
