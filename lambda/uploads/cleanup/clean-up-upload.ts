import { LimitExceeded } from '../limits/limit-exceeded.js';
import { save } from '../limits/save-record.js';
import { mapInParallel, waitForAll } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import type { Ended } from '../model/record.js';
import { isErased, pieceIdsOf } from '../model/record.js';
import { retryOnConflict } from '../model/record-store.js';
import { toAborted, toErased } from '../model/transitions.js';
import { announce } from './announce-upload.js';
import { removeBytes } from './remove-bytes.js';

/** A function that read the record just before it ended can still sign a request. */
const SIGNING_MS = 30_000;

/** Removes the bytes of a concatenation's pieces. They stay charged for as long as its file exists. */
async function releasePieces(ctx: Context, file: Ended): Promise<void> {
  // The pieces of an aborted concatenation can go into another.
  if (file.status === 'aborted') return;
  const chargedFor = file.status === 'ready' ? file.id : undefined;
  await mapInParallel(pieceIdsOf(file), 8, (id) =>
    retryOnConflict(async () => {
      const piece = await ctx.records.get(id);
      if (piece?.status === 'aborted' && piece.chargedFor === file.id && file.status !== 'ready') {
        return save(ctx, piece, { ...piece, chargedFor });
      }
      // A concatenation of format 1 was processed without claiming its pieces.
      const holder = piece?.joinedInto ?? (file.progress && file.id);
      if (piece?.status !== 'uploading' || holder !== file.id) return true;
      const joined = await save(ctx, piece, { ...toAborted(piece), joinedInto: file.id, chargedFor });
      return joined && cleanUp(ctx, joined);
    }),
  );
}

/** When nothing can write for this upload any more. A signed request counts only where it could get past a limit. */
function lateWritesEnd({ config }: Context, record: Ended): number {
  const { lateWritesUntil, progress, dueAt = 0 } = record;
  const isLimited = record.quota?.limit !== undefined || record.maxFiles !== undefined;
  if (record.transfer.kind !== 'single' || !isLimited) return lateWritesUntil ?? 0;
  // Until the first clean-up, `dueAt` is when the upload ended.
  const closedAt = progress?.startedAt ?? (lateWritesUntil === undefined ? dueAt : 0);
  const signedUntil = Math.min(closedAt + SIGNING_MS + config.urlExpirySeconds * 1000, record.expiresAt);
  return Math.max(lateWritesUntil ?? 0, signedUntil);
}

/** Refunds an upload to which bytes can still come. Too many such keep their charge, which bounds those bytes. */
async function refundEarly(ctx: Context, record: Ended, lateWritesUntil: number): Promise<Ended | undefined> {
  const waiting = { ...record, unannounced: [], lateWritesUntil, dueAt: lateWritesUntil };
  try {
    return await save(ctx, record, { ...waiting, lingering: true });
  } catch (error) {
    if (error instanceof LimitExceeded) return save(ctx, record, waiting);
    throw error;
  }
}

/** Sends an ended upload's events, and removes all that it has in the bucket but a ready file. */
export async function announceAndRemove(ctx: Context, record: Ended): Promise<void> {
  await waitForAll([announce(ctx, record), removeBytes(ctx, record).then(() => releasePieces(ctx, record))]);
}

/** Does what an ended upload still owes. Every step can be repeated, and `dueAt` stays until all are done. */
export async function cleanUp(ctx: Context, record: Ended): Promise<Ended> {
  const startedAt = Date.now();
  await announceAndRemove(ctx, record);
  const dueAt = record.status === 'ready' ? record.claimBy : undefined;
  const lateWritesUntil = record.status === 'ready' ? 0 : lateWritesEnd(ctx, record);
  const saved =
    lateWritesUntil > startedAt
      ? await refundEarly(ctx, record, lateWritesUntil)
      : await save(ctx, record, isErased(record) ? toErased(record) : { ...record, unannounced: [], dueAt });
  return saved ?? record;
}

/** For callers whose answer is already true, whether or not the clean-up works now. */
export async function tryCleanUp(ctx: Context, record: Ended): Promise<Ended> {
  try {
    return await cleanUp(ctx, record);
  } catch (error) {
    ctx.telemetry.fault('Cleaning up is left to the sweep', error, { uploadId: record.id, owner: record.owner });
    return record;
  }
}

export function needsCleanup(record: Ended): boolean {
  return record.status === 'ready' ? record.unannounced.length > 0 : record.dueAt !== undefined;
}
