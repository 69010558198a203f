import { hasCode, UploadError, wrapError } from '../errors.js';
import { ignore, onAbort, sleep } from '../support/signals.js';
import { MAX_TIMER_MS, OFFLINE_POLL_MS, RETRIES, RETRIES_WHEN_IN_DOUBT } from '../support/tuning.js';
import type { ClientOptions } from '../types.js';

/** The API or the bucket. */
export interface Host {
  name: string;
  /** Silence from the API means that the network is down. From the bucket, it may be a missing CORS rule. */
  isApi?: boolean;
  answered?: boolean;
}

/** The attempts at one request. */
export interface Attempts {
  /** Makes one attempt, and cuts it if `moved` is not called for too long. */
  watch<T>(request: (signal: AbortSignal, moved: () => void) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Waits until the next attempt is due, or throws `error` if there is to be none. */
  backOff(error: unknown, signal?: AbortSignal): Promise<void>;
}

export function startAttempts(settings: ClientOptions, host: Host): Attempts {
  const { retries, maxRetryDelayMs = 30_000, offlineTimeoutMs = 900_000 } = settings;
  let { retryDelayMs = 500, stallTimeoutMs = 30_000 } = settings;
  let retriesUsed = 0;
  let waitedMs = 0;
  let stalls = 0;

  return {
    async watch(request, signal) {
      const controller = new AbortController();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const cut = (): void => {
        controller.abort(
          new UploadError('stalled', `The connection to ${host.name} was silent for ${stallTimeoutMs} ms`),
        );
        // Buffers can hide a slow connection's progress, so each cut doubles the time allowed.
        if (stalls++ < 4) stallTimeoutMs *= 2;
      };
      let moved = (): void => {
        clearTimeout(timer);
        timer = setTimeout(cut, Math.min(stallTimeoutMs, MAX_TIMER_MS));
      };
      const stopListening = onAbort(signal, () => controller.abort(signal?.reason));
      try {
        signal?.throwIfAborted();
        moved();
        const answer = await request(controller.signal, () => moved());
        host.answered = true;
        return answer;
      } catch (error) {
        throw controller.signal.reason ?? wrapError(error, 'network', `Could not reach ${host.name}`);
      } finally {
        moved = ignore;
        clearTimeout(timer);
        stopListening();
      }
    },

    async backOff(error, signal) {
      signal?.throwIfAborted();
      const { retryable, status, retryAfterSeconds = 0 } = error as UploadError;
      // `onLine` is believed only when false, and only as a reason to keep trying.
      const offline =
        !status &&
        (globalThis.navigator?.onLine === false ||
          (host.answered && host.isApi && hasCode(error, 'network', 'stalled')));
      const free = (offline || hasCode(error, 'rate_limited')) && retries !== 0 && waitedMs < offlineTimeoutMs;
      const allowed = retries ?? (host.answered && !hasCode(error, 'token_failed') ? RETRIES : RETRIES_WHEN_IN_DOUBT);
      if (!retryable || (!free && retriesUsed++ >= allowed)) throw error;

      const delayMs = Math.min(retryDelayMs, maxRetryDelayMs, offline ? OFFLINE_POLL_MS : MAX_TIMER_MS);
      const waitMs = retryAfterSeconds * 1000 + delayMs * (0.75 + Math.random() / 4);
      retryDelayMs *= 2;
      waitedMs += waitMs || 1;
      await sleep(Math.min(waitMs, MAX_TIMER_MS), signal);
    },
  };
}
