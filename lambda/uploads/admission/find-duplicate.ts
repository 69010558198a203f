import { invalid } from '../../../protocol/refusal.js';
import { save } from '../limits/save-record.js';
import { claimDeadline } from '../model/kinds.js';
import type { Context } from '../model/ports.js';
import type { Ready, Uploading, UploadRecord } from '../model/record.js';
import { retryOnConflict } from '../model/record-store.js';
import { withClaimBy } from '../model/transitions.js';

function isSameFile(record: UploadRecord | undefined, wanted: Uploading): record is Ready {
  // A file that came under an upload link can be deleted by whoever holds the link, so nobody else may rely on it.
  if (record?.status !== 'ready' || record.owner !== wanted.owner || record.ticketId !== wanted.ticketId) return false;
  const passedSameRules = wanted.typeRules.every((list) =>
    record.typeRules.some((other) => String(other) === String(list)),
  );
  return passedSameRules && (record.claimBy === undefined || record.claimBy > Date.now());
}

/** An unclaimed duplicate gets as long to be claimed as a new upload would. */
async function withFreshExpiry(ctx: Context, record: Ready): Promise<Ready | undefined> {
  if (record.claimBy === undefined) return record;
  return save(ctx, record, withClaimBy(record, claimDeadline(ctx.config, record)));
}

/** The caller's ready file with the kind, checksum and size of `wanted`, if it is as safe to rely on as a new upload. */
export async function findDuplicate(ctx: Context, wanted: Uploading): Promise<Ready | undefined> {
  if (wanted.size === undefined || wanted.checksum?.value === undefined) {
    throw invalid('deduplicate needs size and checksum.value in the same request.');
  }
  for (const id of await ctx.records.withContent(wanted)) {
    const duplicate = await retryOnConflict(async () => {
      const record = await ctx.records.get(id);
      return isSameFile(record, wanted) && withFreshExpiry(ctx, record);
    });
    if (duplicate) return duplicate;
  }
  return undefined;
}
