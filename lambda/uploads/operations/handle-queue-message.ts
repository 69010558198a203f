import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import { removeBytes } from '../cleanup/remove-bytes.js';
import type { Context } from '../model/ports.js';
import { hasEnded, isUnattended } from '../model/record.js';
import { processOrRequeue } from '../processing/process-upload.js';
import { completeUpload } from './complete-upload.js';

/** Handles one message of the queue. It only names an upload, so repeats and any order do no harm. */
export async function continueUpload(ctx: Context, id: string): Promise<void> {
  const record = await ctx.records.get(id);
  if (!record) return;
  if (record.status === 'processing') {
    await processOrRequeue(ctx, record);
  } else if (hasEnded(record)) {
    if (needsCleanup(record)) await cleanUp(ctx, record);
    // S3's event may tell of bytes that came after the upload had ended.
    else if (record.transfer.kind === 'single' && record.transfer.unattended) await removeBytes(ctx, record);
  } else if (isUnattended(record)) {
    await completeUpload(ctx, undefined, id).catch((error: unknown) => {
      if (!(error instanceof Refusal && error.code === 'parts_missing')) throw error;
    });
  }
}
