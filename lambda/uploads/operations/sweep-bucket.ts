import { Refusal } from '../../../protocol/refusal.js';
import type { Found } from '../cleanup/find-strays.js';
import { bucketListings, isStray } from '../cleanup/find-strays.js';
import { reserveBytes } from '../limits/save-record.js';
import { mapInParallel } from '../model/parallel.js';
import { totalSize } from '../model/part-sizes.js';
import type { Context, Multipart, SweepPosition } from '../model/ports.js';
import type { Uploading } from '../model/record.js';
import { isUnattended } from '../model/record.js';
import { isOutOfTime } from '../model/record-store.js';
import { reject } from '../processing/process-upload.js';
import { allParts } from '../receiving/list-parts.js';
export type Outcome = 'expired' | 'restarted' | 'cleaned' | undefined;
/** Runs one task of the sweep, and counts its outcome or its fault. */
export type Attempt = (task: () => Promise<Outcome>, uploadId?: string) => Promise<void>;

export const SWEEP_WIDTH = 16;

/** S3 cannot hold a part of unknown length to a limit, so what has arrived is measured and charged here. */
async function chargeStoredParts(ctx: Context, record: Uploading, multipart: Multipart): Promise<Outcome> {
  const parts = (await allParts(ctx, multipart)) ?? [];
  try {
    await reserveBytes(ctx, record, totalSize(parts));
    return undefined;
  } catch (error) {
    if (!(error instanceof Refusal) || error.code === 'unavailable') throw error;
    return (await reject(ctx, record, error)) && 'cleaned';
  }
}

async function handle(ctx: Context, found: Found): Promise<Outcome> {
  const { key, multipart, record } = found;
  if (isStray(ctx, found)) {
    await (multipart ? ctx.multiparts.abort(multipart) : ctx.objects.remove([key]));
    return 'cleaned';
  }
  if (!multipart && isUnattended(record)) {
    // S3's event never came.
    await ctx.enqueue(record.id, 0);
    return 'restarted';
  }
  const { transfer } = record;
  const isUnbounded = record.status === 'uploading' && transfer.kind === 'multipart' && transfer.clientCuts;
  return isUnbounded && multipart && multipart.id === transfer.multipartId
    ? chargeStoredParts(ctx, record, multipart)
    : undefined;
}

/** Returns where it ran out of time, or undefined if it reached the end. */
async function sweepFrom(ctx: Context, start: SweepPosition, attempt: Attempt): Promise<SweepPosition | undefined> {
  for (const [listing, list] of bucketListings(ctx).entries()) {
    if (listing < start.listing) continue;
    let after = listing === start.listing ? start.after : undefined;
    for await (const { found, lastKey } of list(after)) {
      let isCutShort = false;
      await mapInParallel(found, SWEEP_WIDTH, async (entry, index) => {
        // The first of a page is always handled, so that every run gets further.
        isCutShort ||= index > 0 && isOutOfTime(ctx);
        if (isCutShort) return;
        after = entry.key;
        await attempt(() => handle(ctx, entry), entry.record.id);
      });
      if (!isCutShort) after = lastKey ?? after;
      if (isOutOfTime(ctx)) return { listing, after };
    }
  }
  return undefined;
}

/** Looks through the bucket from where the last run stopped. True if it reached the end. */
export async function sweepBucket(ctx: Context, attempt: Attempt): Promise<boolean> {
  const start = await ctx.sweepProgress.read();
  const stop = await sweepFrom(ctx, start, attempt);
  const wasResumed = start.listing > 0 || start.after !== undefined;
  if (stop || wasResumed) await ctx.sweepProgress.write(stop ?? { listing: 0 });
  return stop === undefined;
}
