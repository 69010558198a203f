import { TABLE_KEY } from '../../protocol/deployment.js';
import { MAX_TICKET_FILES } from '../../protocol/limits.js';
import { mapInParallel } from '../uploads/model/parallel.js';
import type { LedgerEntry } from '../uploads/model/ports.js';
import type { Amounts, UploadRecord } from '../uploads/model/record.js';
import { hasEnded, isPiece } from '../uploads/model/record.js';
import type { Item } from './table.js';
import { getItem, UPLOAD_PREFIX, updateItem } from './table.js';

// Reads the items of format 1 as those of today. An upload is stored anew at its next change.

interface Upload1 {
  holdsSlot?: true;
  charge?: { entryId: string; bytes: number };
  refundId?: string;
}

export function upgradeRecord(stored: UploadRecord & Upload1): UploadRecord {
  const { holdsSlot, charge, refundId, ...rest } = stored;
  const record = rest as UploadRecord;
  const hasLostPlace = ['rejected', 'aborted', 'expired'].includes(record.status);
  return {
    ...record,
    // The record did not keep its link's limit, and needs no further place.
    maxFiles: holdsSlot && MAX_TICKET_FILES,
    reserved: { usedBytes: charge && !refundId ? charge.bytes : 0, places: holdsSlot && !hasLostPlace ? 1 : 0 },
    acceptedEntries: { owner: [charge?.entryId, refundId].filter((id) => id !== undefined) },
    ...(hasEnded(record) && isPiece(record) && { unannounced: [] }),
  };
}

export function upgradeEntry(stored: Item): LedgerEntry {
  const { bytes, ...entry } = stored as unknown as Omit<LedgerEntry, 'changes'> & { bytes: number };
  return { ...entry, changes: { usedBytes: bytes } };
}

/** A link's account held the id of each upload in place of their count. Nothing is charged to it until it is read. */
export const IS_UPGRADED_ACCOUNT = 'attribute_not_exists(uploadIds)';

/** Agrees with `upgradeRecord`. A missing record is a deleted file's, unless its create may have died. */
async function holdsPlace(uploadId: string, unchecked: Set<string> | undefined): Promise<boolean> {
  const upload = await getItem(UPLOAD_PREFIX + uploadId);
  if (!upload) return !unchecked?.has(uploadId);
  if (upload.format === 1) return !['rejected', 'aborted', 'expired'].includes(String(upload.status));
  return Boolean((upload.reserved as Amounts | undefined)?.places);
}

export async function upgradeAccount(item: Item | undefined): Promise<Item | undefined> {
  if (item?.uploadIds === undefined && item?.uncheckedIds === undefined) return item;
  const key = String(item[TABLE_KEY]);
  const uploadIds = [...((item.uploadIds ?? []) as Iterable<string>)];
  const held = await mapInParallel(uploadIds, 50, (id) => holdsPlace(id, item.uncheckedIds as Set<string> | undefined));
  const upgraded = await updateItem(key, {
    rest: 'REMOVE uploadIds, uncheckedIds ADD places :places, opened :one',
    condition: 'attribute_exists(uploadIds) OR attribute_exists(uncheckedIds)',
    values: { ':places': held.filter(Boolean).length, ':one': 1 },
  });
  return upgraded ?? getItem(key);
}
