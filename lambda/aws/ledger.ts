import type { Ledger, LedgerEntry } from '../uploads/model/ports.js';
import { DUE_AT, DUE_SHARD, dueShardOf, getItem, updateItem } from './table.js';

export const ACCOUNT_PREFIX = 'usage#';
const ENTRY_PREFIX = 'entry#';

export const ledger: Ledger = {
  async read(owner) {
    const item = (await getItem(ACCOUNT_PREFIX + owner)) ?? {};
    return {
      usedBytes: Number(item.usedBytes ?? 0),
      quotaBytes: typeof item.quotaBytes === 'number' ? item.quotaBytes : undefined,
      entries: Object.entries(item).flatMap(([name, entry]) =>
        name.startsWith(ENTRY_PREFIX) ? [entry as LedgerEntry] : [],
      ),
      opened: Number(item.opened ?? 0),
    };
  },

  async open(owner, entry, limit) {
    const room = limit === undefined ? undefined : limit - entry.bytes;
    if (room !== undefined && room < 0) return false;
    const isCharge = entry.bytes > 0;
    const isNew = 'attribute_not_exists(#entry)';
    const fits = '(attribute_not_exists(usedBytes) OR usedBytes <= :room)';
    const item = await updateItem(ACCOUNT_PREFIX + owner, {
      set: [
        '#entry = :entry',
        `${DUE_SHARD} = :shard`,
        `${DUE_AT} = if_not_exists(${DUE_AT}, :now)`,
        ...(isCharge ? ['quotaBytes = :limit'] : []),
      ],
      rest: 'ADD usedBytes :charge, opened :one',
      condition: room === undefined ? isNew : `${isNew} AND ${fits}`,
      names: { '#entry': ENTRY_PREFIX + entry.id },
      values: {
        ':entry': entry,
        ':shard': dueShardOf(owner),
        ':now': Date.now(),
        ':limit': isCharge ? (limit ?? null) : undefined,
        ':charge': Math.max(0, entry.bytes),
        ':one': 1,
        ':room': room,
      },
    });
    return item !== undefined;
  },

  async close(owner, entryId, bytes) {
    await updateItem(ACCOUNT_PREFIX + owner, {
      rest: 'REMOVE #entry ADD usedBytes :bytes',
      condition: 'attribute_exists(#entry)',
      names: { '#entry': ENTRY_PREFIX + entryId },
      values: { ':bytes': bytes },
    });
  },

  async rest(owner, { opened }) {
    await updateItem(ACCOUNT_PREFIX + owner, {
      rest: `REMOVE ${DUE_SHARD}, ${DUE_AT}`,
      condition: 'opened = :opened',
      values: { ':opened': opened },
    });
  },
};
