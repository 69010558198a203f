import { mapInParallel } from '../uploads/model/parallel.js';
import type { AccountKey, Erasure, Erasures } from '../uploads/model/ports.js';
import { isOutOfTime } from '../uploads/model/record-store.js';
import { itemKeyOf, ledger } from './ledger.js';
import {
  DUE_AT,
  DUE_SHARD,
  deleteItem,
  dueShardOf,
  ERASURE_PREFIX,
  getItem,
  ownedIds,
  putItem,
  RATE_PREFIX,
  SECRET_PREFIX,
  TICKET_ITEM_PREFIX,
  UPLOAD_PREFIX,
} from './table.js';
import { ticketOf } from './ticket-store.js';

async function deleteTicketItem({ requestedAt }: Erasure, prefix: string, id: string): Promise<void> {
  const item = await getItem(prefix + id);
  if (!item || (ticketOf(item).issuedAt ?? 0) > requestedAt) return;
  if (prefix === TICKET_ITEM_PREFIX) await deleteItem(itemKeyOf({ scope: 'ticket', id }));
  // A named link that was issued again meanwhile has other terms, and stays.
  await deleteItem(prefix + id, { condition: 'terms = :terms', values: { ':terms': item.terms } });
}

async function deleteAccountIfEmpty(owner: string): Promise<void> {
  const key: AccountKey = { scope: 'owner', id: owner };
  const { totals, entries, opened } = await ledger.read(key);
  if (Object.keys(totals).length > 0 || entries.length > 0) return;
  await deleteItem(itemKeyOf(key), { condition: 'opened = :opened', values: { ':opened': opened } });
}

export const erasures: Erasures = {
  async get(id) {
    const item = await getItem(ERASURE_PREFIX + id);
    return item && { id, owner: String(item.erasing), requestedAt: Number(item.requestedAt) };
  },

  async put({ id, owner, requestedAt }, dueAt) {
    // Under the name `owner`, it would be among the items that it is to delete.
    const item = { erasing: owner, requestedAt, [DUE_SHARD]: dueShardOf(id), [DUE_AT]: dueAt };
    await putItem(ERASURE_PREFIX + id, item, {
      condition: 'attribute_not_exists(requestedAt) OR requestedAt <= :requestedAt',
      values: { ':requestedAt': requestedAt },
    });
  },

  async deleteTickets(erasure, clock) {
    for (const prefix of [TICKET_ITEM_PREFIX, SECRET_PREFIX]) {
      for await (const ids of ownedIds(erasure.owner, prefix)) {
        await mapInParallel(ids, 16, (id) => deleteTicketItem(erasure, prefix, id));
        if (isOutOfTime(clock)) return;
      }
    }
  },

  uploadIds: (owner) => ownedIds(owner, UPLOAD_PREFIX),

  async finish({ id, owner, requestedAt }) {
    await deleteAccountIfEmpty(owner);
    await deleteItem(RATE_PREFIX + owner);
    await deleteItem(ERASURE_PREFIX + id, {
      condition: 'requestedAt = :requestedAt',
      values: { ':requestedAt': requestedAt },
    });
  },
};
