import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import type { Context } from '../model/ports.js';
import { hasEnded, isUnattended } from '../model/record.js';
import { runOrRequeue } from '../processing/process-upload.js';
import { completeUpload } from './complete-upload.js';

/** Handles one message of the queue. It only names an upload, so repeats and any order do no harm. */
export async function continueUpload(ctx: Context, id: string): Promise<void> {
  const record = await ctx.records.get(id);
  if (!record) return;
  if (record.status === 'processing') {
    await runOrRequeue(ctx, record);
  } else if (hasEnded(record)) {
    if (needsCleanup(record)) await cleanUp(ctx, record);
  } else if (isUnattended(record)) {
    await completeUpload(ctx, undefined, id).catch((error: unknown) => {
      if (!(error instanceof Refusal && error.code === 'parts_missing')) throw error;
    });
  }
}
