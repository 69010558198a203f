import type { Context } from '../model/ports.js';
import { completeUpload } from './complete-upload.js';

/** An operator's way to complete a failed upload again, with no token of its owner. Any other upload is left alone. */
export async function retryFailed(ctx: Context, id: string): Promise<void> {
  const record = await ctx.records.get(id);
  ctx.telemetry.audit('A retry is asked for', {
    uploadId: id,
    owner: record?.owner,
    found: record?.status ?? 'nothing',
  });
  if (record?.status === 'failed') await completeUpload(ctx, undefined, id);
}
