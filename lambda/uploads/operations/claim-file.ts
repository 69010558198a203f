import { save } from '../limits/save-record.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, Ready } from '../model/record.js';
import { findUpload, retryOnConflict, wrongState } from '../model/record-store.js';
import { withClaimBy } from '../model/transitions.js';

/** Keeps a ready file from being deleted as unclaimed. */
export function claimFile(ctx: BasicContext, caller: Caller | undefined, id: string): Promise<Ready> {
  return retryOnConflict(async () => {
    const record = await findUpload(ctx, caller, id);
    if (record.status !== 'ready') throw wrongState(record, 'be claimed');
    if (record.claimBy === undefined) return record;
    const claimed = await save(ctx, record, withClaimBy(record, undefined));
    if (claimed) ctx.telemetry.audit('File is claimed', { uploadId: id, owner: record.owner });
    return claimed;
  });
}
