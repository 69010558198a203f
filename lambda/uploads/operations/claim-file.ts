import { Refusal } from '../../../protocol/refusal.js';
import { save } from '../limits/save-record.js';
import { requireKind } from '../model/kinds.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, Ready } from '../model/record.js';
import { findUpload, retryOnConflict, wrongState } from '../model/record-store.js';
import { withClaimBy } from '../model/transitions.js';

export interface ClaimTerms {
  /** A file of any other kind is refused. */
  kind?: string;
  /** From now on only the back end can delete the file. */
  lock?: boolean;
}

/** Keeps a ready file from being deleted as unclaimed. */
export function claimFile(
  ctx: BasicContext,
  caller: Caller | undefined,
  id: string,
  { kind, lock }: ClaimTerms = {},
): Promise<Ready> {
  if (kind !== undefined) requireKind(ctx.config, kind);
  return retryOnConflict(async () => {
    const record = await findUpload(ctx, caller, id);
    if (kind !== undefined && record.kind !== kind) {
      throw new Refusal('wrong_state', `This upload's kind is ${record.kind ?? 'none'}, not ${kind}.`);
    }
    if (record.status !== 'ready') throw wrongState(record, 'be claimed');
    const locked = lock || record.locked;
    if (record.claimBy === undefined && locked === record.locked) return record;
    const claimed = await save(ctx, record, { ...withClaimBy(record, undefined), locked });
    if (claimed) ctx.telemetry.audit('File is claimed', { uploadId: id, owner: record.owner, locked });
    return claimed;
  });
}

export function claimOwnFile(ctx: BasicContext, caller: Caller, id: string): Promise<Ready> {
  if (ctx.config.ownersMayClaim === false) throw new Refusal('forbidden', 'Only the application can claim a file.');
  return claimFile(ctx, caller, id);
}
