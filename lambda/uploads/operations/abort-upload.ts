import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import { save } from '../limits/save-record.js';
import type { Context } from '../model/ports.js';
import type { UploadRecord } from '../model/record.js';
import { type Caller, hasEnded } from '../model/record.js';
import { findUpload, retryOnConflict, wrongState } from '../model/record-store.js';
import { toAborted } from '../model/transitions.js';
import { isClaimed } from '../receiving/claim-pieces.js';

/** Never touches a file: once the bytes are being processed, it is too late. `known` spares a read. */
export async function abortUpload(ctx: Context, caller: Caller, id: string, known?: UploadRecord): Promise<void> {
  const record = await retryOnConflict(async (lostSoFar) => {
    const found = known && lostSoFar === 0 ? known : await findUpload(ctx, caller, id);
    if (found.status === 'processing' || found.status === 'ready') throw wrongState(found, 'be aborted');
    if (hasEnded(found)) return found;
    if (await isClaimed(ctx, found))
      throw new Refusal('wrong_state', 'This partial upload is being joined into a file.');
    return save(ctx, found, { ...toAborted(found), joinedInto: undefined });
  });
  // What a failed upload may have left at its permanent key is beyond this function's rights, and left to the sweep.
  if (record.status === 'aborted' && !record.progress && needsCleanup(record)) await cleanUp(ctx, record);
}
