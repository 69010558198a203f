import { MiB } from '../../protocol/limits.js';
import { DEFAULT_CONCURRENCY, FIRST_HEAD_START_MS, MAX_PRIORITY_MS, SLOW_SEND_MS } from '../support/tuning.js';
import type { Scheduler } from './scheduler.js';

/**
 * Runs `send` on a connection to the bucket. `fileSize` is 0 for a part of a larger file.
 * `send` calls `onFlowing` when bytes leave, which shows that the host can be reached.
 */
export type UseConnection = (
  fileSize: number,
  alternateUrl: string | undefined,
  signal: AbortSignal,
  send: (onFlowing: () => void, alternateUrl?: string) => Promise<void>,
) => Promise<void>;

/** Decides how many requests go to the bucket at once, and to which of its two host names. */
export function shareConnections(scheduler: Scheduler, chosenConcurrency?: number): UseConnection {
  const concurrency = chosenConcurrency ?? DEFAULT_CONCURRENCY;
  /** Open requests, to the first host name and to the second. */
  const open: [number, number] = [0, 0];
  /** One request tries the second name, since a CSP or a firewall may allow only the first. */
  let alternateLimit = 1;
  /** What a request counts for. At a half, both host names are filled. */
  let weight = 1;
  /** How many files of over 1 MiB it takes to fill the link. */
  let parallelFiles = 2;
  let bestBytesPerMs = 0;

  const use: UseConnection = async (fileSize, alternateUrl, signal, send) => {
    const slot = await scheduler.send(signal, concurrency);
    const host = alternateUrl && open[0] >= DEFAULT_CONCURRENCY - 1 && open[1] < alternateLimit ? 1 : 0;
    const parallel = parallelFiles;
    const startedAt = performance.now();
    const paced = fileSize > MiB;
    let timer: ReturnType<typeof setTimeout> | undefined;
    if (paced) {
      // Files that share a full link all finish late. So each gets a head start, then a large share of the budget.
      const headStartMs = bestBytesPerMs ? fileSize / bestBytesPerMs / parallel : FIRST_HEAD_START_MS;
      timer = setTimeout(
        () => {
          slot(Math.ceil(concurrency / parallel));
          timer = setTimeout(slot, MAX_PRIORITY_MS, 1);
        },
        Math.min(headStartMs, MAX_PRIORITY_MS),
      );
    } else {
      slot(weight);
    }
    const onFlowing = (): void => {
      if (host) alternateLimit &&= DEFAULT_CONCURRENCY;
    };
    open[host]++;
    try {
      await send(onFlowing, host ? alternateUrl : undefined);
      onFlowing();
      const tookMs = performance.now() - startedAt + 1;
      // A chosen concurrency counts both host names. On a slow link, more parts under way are only more to lose.
      weight = alternateLimit > 1 && !chosenConcurrency && tookMs < SLOW_SEND_MS ? 0.5 : 1;
      if (paced) {
        // While files keep their speed side by side, the link has room for more. At half the speed, it is full.
        const speed = fileSize / tookMs;
        bestBytesPerMs = Math.max(bestBytesPerMs, speed);
        parallelFiles = Math.min(Math.max(2, 3 * parallel * (speed / bestBytesPerMs) ** 2), concurrency);
      }
      return;
    } catch (error) {
      if (!host || signal.aborted) throw error;
      alternateLimit = 0;
    } finally {
      open[host]--;
      clearTimeout(timer);
      slot();
    }
    return use(fileSize, undefined, signal, send);
  };
  return use;
}
