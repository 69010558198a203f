import type { Target } from '../../protocol/wire.js';
import type { Job } from '../job/job.js';
import type { Parts } from '../reading/read-parts.js';
import { DEFAULT_CONCURRENCY } from '../support/tuning.js';
import { sendPart } from './send-part.js';
import { keepTargets } from './targets.js';

/** Rejects at the first failure. The caller then aborts the signal, which stops the other parts. */
export async function sendMissingParts(
  job: Job,
  parts: Parts,
  whole: boolean,
  fromCreate: Target[],
  signal: AbortSignal,
): Promise<void> {
  const getTarget = keepTargets(job, parts, fromCreate, signal);
  let next = 0;

  async function sendInTurn(): Promise<void> {
    for (let part = await parts.at(next++); part; part = await parts.at(next++)) {
      if (!part.stored) await sendPart(job, part, whole, getTarget, signal);
      part.stored = true;
      job.source.recycle?.(part);
      part.slot?.();
    }
  }

  // Two for each connection, so that the next round is signed while this one is sent.
  const length = whole ? 1 : 2 * (job.settings.concurrency ?? DEFAULT_CONCURRENCY);
  await Promise.all(Array.from({ length }, sendInTurn));
}
