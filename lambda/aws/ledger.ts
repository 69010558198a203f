import { TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import { MAX_TICKET_SECONDS } from '../../protocol/limits.js';
import { amountsOf, COUNTERS } from '../uploads/limits/amounts.js';
import type { Account, AccountKey, Ledger, LedgerEntry } from '../uploads/model/ports.js';
import type { Amounts, Scope } from '../uploads/model/record.js';
import { IS_UPGRADED_ACCOUNT, upgradeAccount, upgradeEntry } from './format-1.js';
import type { Item } from './table.js';
import { DUE_AT, DUE_SHARD, dueShardOf, getItem, removedAfter, updateItem } from './table.js';

const PREFIXES: Record<Scope, string> = { owner: 'usage#', ticket: 'slots#' };
const ENTRY_PREFIX = 'entry#';

/** A list, because every update is billed by the size of the whole item, names included. */
type StoredEntry = [uploadId: string, changes: Amounts, deadline: number, revision?: string];

export function itemKeyOf({ scope, id }: AccountKey): string {
  return PREFIXES[scope] + id;
}

export function accountKeyOf(itemKey: string): AccountKey {
  const scope = itemKey.startsWith(PREFIXES.ticket) ? 'ticket' : 'owner';
  return { scope, id: itemKey.slice(PREFIXES[scope].length) };
}

function entryOf(id: string, stored: unknown): LedgerEntry {
  if (!Array.isArray(stored)) return upgradeEntry(stored as Item);
  const [uploadId, changes, deadline, revision] = stored as StoredEntry;
  return { id, uploadId, changes, deadline, revision };
}

function accountOf({ scope }: AccountKey, item: Item = {}): Account {
  return {
    totals: amountsOf(scope, (counter) => Number(item[counter] ?? 0)),
    quotaBytes: typeof item.quotaBytes === 'number' ? item.quotaBytes : undefined,
    entries: Object.entries(item).flatMap(([name, stored]) =>
      name.startsWith(ENTRY_PREFIX) ? entryOf(name.slice(ENTRY_PREFIX.length), stored) : [],
    ),
    opened: Number(item.opened ?? 0),
  };
}

const additions = (changes: Amounts): string[] => Object.keys(changes).map((counter) => `${counter} :${counter}`);
const valuesOf = (amounts: Amounts, prefix = ''): Item =>
  Object.fromEntries(Object.entries(amounts).map(([counter, amount]) => [`:${prefix}${counter}`, amount]));

export const ledger: Ledger = {
  async read(key) {
    return accountOf(key, await upgradeAccount(await getItem(itemKeyOf(key))));
  },

  async open(key, { id, uploadId, changes, deadline, revision }, limits) {
    const charges = amountsOf(key.scope, (counter) => Math.max(0, changes[counter] ?? 0));
    const mostBefore: Amounts = {};
    for (const counter of COUNTERS[key.scope]) {
      const [limit, charge] = [limits[counter], charges[counter]];
      if (limit === undefined || charge === undefined) continue;
      if (charge > limit) return undefined;
      mostBefore[counter] = Math.min(limit - charge, Number.MAX_SAFE_INTEGER);
    }
    const isNew = 'attribute_not_exists(#entry)';
    const fits = Object.keys(mostBefore).map(
      (counter) => `(attribute_not_exists(${counter}) OR ${counter} <= :most${counter})`,
    );
    const stored: StoredEntry =
      revision === undefined ? [uploadId, changes, deadline] : [uploadId, changes, deadline, revision];
    const isOfLink = key.scope === 'ticket';
    const item = await updateItem(itemKeyOf(key), {
      set: [
        '#entry = :entry',
        `${DUE_SHARD} = :shard`,
        `${DUE_AT} = if_not_exists(${DUE_AT}, :now)`,
        ...(charges.usedBytes ? ['quotaBytes = :quota'] : []),
        ...(isOfLink ? [`${TTL_ATTRIBUTE} = if_not_exists(${TTL_ATTRIBUTE}, :removeAt)`] : []),
      ],
      rest: `ADD ${['opened :one', ...additions(charges)].join(', ')}`,
      condition: [isNew, IS_UPGRADED_ACCOUNT, ...fits].join(' AND '),
      names: { '#entry': ENTRY_PREFIX + id },
      values: {
        ':entry': stored,
        ':shard': dueShardOf(key.id),
        ':now': Date.now(),
        ':quota': charges.usedBytes ? (limits.usedBytes ?? null) : undefined,
        ':removeAt': isOfLink ? removedAfter(Date.now() + MAX_TICKET_SECONDS * 1000)[TTL_ATTRIBUTE] : undefined,
        ':one': 1,
        ...valuesOf(charges),
        ...valuesOf(mostBefore, 'most'),
      },
    });
    return item && accountOf(key, item);
  },

  async close(key, entryId, changes) {
    const changesTotals = Object.keys(changes).length > 0;
    await updateItem(itemKeyOf(key), {
      rest: `REMOVE #entry${changesTotals ? ` ADD ${additions(changes).join(', ')}` : ''}`,
      condition: 'attribute_exists(#entry)',
      names: { '#entry': ENTRY_PREFIX + entryId },
      values: valuesOf(changes),
    });
  },

  async markSettled(key, { opened }) {
    await updateItem(itemKeyOf(key), {
      rest: `REMOVE ${DUE_SHARD}, ${DUE_AT}`,
      condition: 'opened = :opened',
      values: { ':opened': opened },
    });
  },
};
