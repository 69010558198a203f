import { save } from '../limits/save-record.js';
import type { Context } from '../model/ports.js';
import type { Processing, UploadRecord } from '../model/record.js';

/** How long a message may wait in the queue before a repeated complete, or the sweep, sends another. */
const QUEUE_PATIENCE_MS = 30_000;

/** Hands the work to the queue. The record is written first, so that a lost message is noticed by its `dueAt`. */
export async function enqueueUpload(
  ctx: Context,
  previous: UploadRecord,
  next: Processing,
  pauseSeconds = 0,
): Promise<Processing | undefined> {
  const heldUntil = pauseSeconds === 0 ? 0 : Date.now() + pauseSeconds * 1000;
  const saved = await save(ctx, previous, { ...next, heldUntil, dueAt: heldUntil || Date.now() + QUEUE_PATIENCE_MS });
  if (saved) await ctx.enqueue(saved.id, pauseSeconds);
  return saved;
}
