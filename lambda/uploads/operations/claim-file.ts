import type { BasicContext } from '../model/ports.js';
import type { Caller, Ready } from '../model/record.js';
import { findUpload, retryOnConflict, save, wrongState } from '../model/record-store.js';

/** Keeps a ready file from being deleted as unclaimed. */
export function claimFile(ctx: BasicContext, caller: Caller | undefined, id: string): Promise<Ready> {
  return retryOnConflict(async () => {
    const record = await findUpload(ctx, caller, id);
    if (record.status !== 'ready') throw wrongState(record, 'be claimed');
    if (record.claimBy === undefined) return record;
    const dueAt = record.unannounced.length > 0 ? record.dueAt : undefined;
    const claimed = await save(ctx, record, { ...record, claimBy: undefined, dueAt });
    if (claimed) ctx.telemetry.audit('File is claimed', { uploadId: id, owner: record.owner });
    return claimed;
  });
}
