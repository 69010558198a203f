import { announceAndRemove, needsCleanup } from '../cleanup/clean-up-upload.js';
import { save } from '../limits/save-record.js';
import { derivedId } from '../model/ids.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context, Erasure } from '../model/ports.js';
import type { UploadRecord } from '../model/record.js';
import { isOutOfTime, retryOnConflict } from '../model/record-store.js';
import { toErased } from '../model/transitions.js';
import { endUpload } from './delete-file.js';

const WIDTH = 16;
/** By then a create that was under way at the request has ended, and the index has caught up with it. */
const SETTLING_MS = 60_000;

/** Starts deleting all that an owner has now. What they upload afterwards is kept. */
export async function requestErasure(ctx: Context, owner: string): Promise<void> {
  const erasure = { id: derivedId('erasure', owner), owner, requestedAt: Date.now() };
  await ctx.erasures.put(erasure, erasure.requestedAt);
  await ctx.enqueueErasure(erasure.id, 0);
}

async function isCovered(ctx: Context, { owner, requestedAt }: Erasure, record: UploadRecord): Promise<boolean> {
  if (record.owner !== owner) return false;
  if (record.createdAt <= requestedAt) return true;
  // A guest may have begun it in the moment before the link was deleted.
  return record.ticketId !== undefined && !(await ctx.tickets.get(record.ticketId));
}

function eraseUpload(ctx: Context, erasure: Erasure, id: string): Promise<unknown> {
  return retryOnConflict(async () => {
    const record = await ctx.records.get(id);
    if (!record || !(await isCovered(ctx, erasure, record))) return true;
    const ended = await endUpload(ctx, record);
    if (!ended) return undefined;
    if (needsCleanup(ended)) await announceAndRemove(ctx, ended);
    return save(ctx, ended, toErased(ended));
  });
}

/** One pass over the owner's items. What is erased leaves the index, so the next pass needs no position. */
async function eraseAll(ctx: Context, erasure: Erasure): Promise<'done' | 'out-of-time' | 'faulty'> {
  await ctx.erasures.deleteTickets(erasure, ctx);
  let isFaulty = false;
  for await (const ids of ctx.erasures.uploadIds(erasure.owner)) {
    await mapInParallel(ids, WIDTH, async (uploadId) => {
      if (isOutOfTime(ctx)) return;
      await eraseUpload(ctx, erasure, uploadId).catch((error: unknown) => {
        isFaulty = true;
        ctx.telemetry.fault('An upload is left to the next pass of an erasure', error, { uploadId });
      });
    });
    if (isOutOfTime(ctx)) return 'out-of-time';
  }
  return isFaulty ? 'faulty' : 'done';
}

/** Works on an erasure for as long as there is time. Its item is due until it ends, so the sweep restarts it after a crash. */
export async function continueErasure(ctx: Context, id: string): Promise<void> {
  const erasure = await ctx.erasures.get(id);
  if (!erasure) return;
  const settledAt = erasure.requestedAt + SETTLING_MS;
  const isLastPass = Date.now() >= settledAt;
  await ctx.erasures.put(erasure, ctx.deadline);
  const outcome = await eraseAll(ctx, erasure);
  if (outcome === 'out-of-time') return ctx.enqueueErasure(id, 0);
  if (!isLastPass) return ctx.enqueueErasure(id, Math.max(0, Math.ceil((settledAt - Date.now()) / 1000)));
  if (outcome === 'faulty') return;
  await ctx.erasures.finish(erasure);
  ctx.telemetry.audit('Owner is erased', { owner: erasure.owner });
}
