import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import type { Context } from '../model/ports.js';
import { type Caller, hasEnded } from '../model/record.js';
import { findUpload, retryOnConflict, save, wrongState } from '../model/record-store.js';
import { toAborted } from '../model/transitions.js';

/** Never touches a file: once the bytes are being processed, it is too late. */
export async function abortUpload(ctx: Context, caller: Caller, id: string): Promise<void> {
  const record = await retryOnConflict(async () => {
    const found = await findUpload(ctx, caller, id);
    if (found.status === 'processing' || found.status === 'ready') throw wrongState(found, 'be aborted');
    return hasEnded(found) ? found : save(ctx, found, toAborted(found));
  });
  // What a failed upload may have left at its permanent key is beyond this function's rights, and left to the sweep.
  if (record.status === 'aborted' && !record.progress && needsCleanup(record)) await cleanUp(ctx, record);
}
