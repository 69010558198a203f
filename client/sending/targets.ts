import { MAX_PARTS_PER_CALL } from '../../protocol/limits.js';
import type { PartRequest, SignedParts, Target } from '../../protocol/wire.js';
import { uploadPath } from '../api/api.js';
import type { Job } from '../job/job.js';
import type { Part } from '../job/source.js';
import type { Parts } from '../reading/read-parts.js';
import { MAX_AWAITED_PARTS, USABLE_URL_SHARE } from '../support/tuning.js';

/** The signed request for a part. With `renew`, not the one that was given before. */
export type GetTarget = (part: Part, renew?: boolean) => Promise<Target>;

export function partRequest({ partNumber, sha256, size }: Part): PartRequest {
  return { partNumber, sha256, size };
}

/** Signs parts in batches, one call at a time. Their age is taken from a timer, so the device's date does not matter. */
export function keepTargets(job: Job, parts: Parts, fromCreate: Target[], signal: AbortSignal): GetTarget {
  const signed = new Map<number, [Target, staleAt: number]>();
  let signing: Promise<void> | undefined;

  function keep(targets: Target[]): void {
    for (const target of targets) {
      signed.set(target.partNumber, [target, performance.now() + (target.expiresIn || 1) * 1000 * USABLE_URL_SHARE]);
    }
  }

  function fresh({ partNumber }: Part): Target | undefined {
    const [target, staleAt = 0] = signed.get(partNumber) ?? [];
    return performance.now() < staleAt ? target : undefined;
  }

  async function signWithOthers(part: Part): Promise<void> {
    const index = parts.hashed.indexOf(part);
    if (job.source.file) await parts.at(index + Math.min(index >> 1, MAX_AWAITED_PARTS));
    const others = parts.hashed.filter((other) => other !== part && !other.stored && !fresh(other));
    const body = { parts: [part, ...others].slice(0, MAX_PARTS_PER_CALL).map(partRequest), method: job.method };
    keep((await job.api.call<SignedParts>('POST', uploadPath(job.id as string, '/parts'), signal, body)).parts);
  }

  keep(fromCreate);
  return async (part, renew) => {
    if (renew) signed.delete(part.partNumber);
    for (;;) {
      const target = fresh(part);
      if (target) return target;
      signing ??= signWithOthers(part).finally(() => {
        signing = undefined;
      });
      await signing;
    }
  };
}
