import { MAX_BATCH_SIZE, MiB } from '../../protocol/limits.js';
import type { BatchResult, BatchResults } from '../../protocol/wire.js';
import { ignore, onAbort } from '../support/signals.js';
import { FULL_BATCH, MAX_BATCH_WAIT_MS } from '../support/tuning.js';
import { type Api, problemError } from './api.js';

interface Entry<T> {
  request: object;
  size: number;
  signal: AbortSignal;
  resolve(result: Promise<BatchResult<T>>): void;
}

/** Gathers requests into calls to a batch route. Holds a batch open only while more requests are expected. */
export interface Batcher<T> {
  /** In a page, an empty first call opens the connection, caches the CORS preflight and starts the function. */
  warmUp(): Promise<void>;
  /** Announces a request with this signal, until it is made or the signal aborts. */
  expect(signal: AbortSignal): void;
  /** `size` is the file's. */
  call(request: object, size: number, signal: AbortSignal): Promise<T>;
}

export function createBatcher<T>(api: Api, path: string): Batcher<T> {
  const expected = new Set<AbortSignal>();
  const waiting = new Set<Entry<T>>();
  let callsUnderWay = 0;
  let warm: Promise<unknown> | boolean = !globalThis.document;
  let timer: ReturnType<typeof setTimeout> | undefined;

  async function send(entries: Entry<T>[]): Promise<void> {
    const controller = new AbortController();
    const uploads = entries.map(({ request }) => request);
    const answer = api.call<BatchResults<T>>('POST', path, controller.signal, { uploads });
    for (const [index, entry] of entries.entries()) {
      waiting.delete(entry);
      onAbort(entry.signal, () => entries.every(({ signal }) => signal.aborted) && controller.abort());
      entry.resolve(answer.then(({ results }) => results[index] as BatchResult<T>));
    }
    warm = true;
    callsUnderWay++;
    await answer.catch(ignore);
    callsUnderWay--;
    flush();
  }

  function flush(overdue?: boolean): void {
    const entries = [...waiting].slice(0, MAX_BATCH_SIZE);
    const { length } = entries;
    if (overdue) timer = undefined;
    // Beside a call under way, only a backlog earns a second: each takes one of the account's Lambda executions.
    const due = callsUnderWay
      ? length >= 2 * FULL_BATCH
      : length >= FULL_BATCH || !expected.size || entries.reduce((sum, { size }) => sum + size, 0) >= MiB;
    if (length && (callsUnderWay > 1 || !(due || overdue))) {
      timer ??= setTimeout(flush, MAX_BATCH_WAIT_MS, true);
      return;
    }
    clearTimeout(timer);
    timer = undefined;
    if (!length) return;
    send(entries);
    flush();
  }

  return {
    async warmUp() {
      warm ||= api.call('POST', path, AbortSignal.timeout(MAX_BATCH_WAIT_MS), { uploads: [] }).catch(ignore);
      await warm;
    },
    expect(signal) {
      expected.add(signal);
      onAbort(signal, () => expected.delete(signal) && flush());
    },
    async call(request, size, signal) {
      const { backOff } = api.attempts();
      for (;;) {
        const result = await new Promise<BatchResult<T>>((resolve, reject) => {
          const entry = { request, size, signal, resolve };
          waiting.add(entry);
          expected.delete(signal);
          onAbort(signal, () => waiting.delete(entry) && reject(signal.reason));
          flush();
        });
        if ('upload' in result) return result.upload;
        await backOff(problemError(result.error), signal);
      }
    },
  };
}
