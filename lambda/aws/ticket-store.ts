import { TABLE_KEY, TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import type { TicketStore } from '../uploads/model/ports.js';
import type { TicketRecord } from '../uploads/model/record.js';
import { DUE_AT, DUE_SHARD, dueShardOf, getItem, putItem, removedAfter, updateItem } from './table.js';

const PREFIX = 'ticket#';
/** Apart from the ticket, which every request reads. */
export const SLOTS_PREFIX = 'slots#';
/** By then, the create that took a slot has written its record or is dead. */
const CHECK_AFTER_MS = 60_000;

export const tickets: TicketStore = {
  async get(id) {
    const item = await getItem(PREFIX + id);
    return item && ({ ...JSON.parse(String(item.terms)), owner: item.owner, revoked: item.revoked } as TicketRecord);
  },

  async put({ owner, ...terms }) {
    await putItem(PREFIX + terms.id, { owner, terms: JSON.stringify(terms), ...removedAfter(terms.expiresAt) });
  },

  async revoke(id, owner) {
    const item = await updateItem(PREFIX + id, {
      set: ['revoked = :yes'],
      condition: '#owner = :owner',
      names: { '#owner': 'owner' },
      values: { ':yes': true, ':owner': owner },
    });
    return item !== undefined;
  },

  async takeSlot({ id, maxFiles, expiresAt }, uploadId) {
    const item = await updateItem(SLOTS_PREFIX + id, {
      set: [`${TTL_ATTRIBUTE} = :removeAt`, `${DUE_SHARD} = :shard`, `${DUE_AT} = :dueAt`],
      rest: 'ADD uploadIds :ids, uncheckedIds :ids',
      condition: 'attribute_not_exists(uploadIds) OR size(uploadIds) < :max OR contains(uploadIds, :id)',
      values: {
        ':removeAt': removedAfter(expiresAt)[TTL_ATTRIBUTE],
        ':ids': new Set([uploadId]),
        ':id': uploadId,
        ':max': maxFiles,
        ':shard': dueShardOf(id),
        ':dueAt': Date.now() + CHECK_AFTER_MS,
      },
    });
    return item !== undefined;
  },

  async freeSlot(ticketId, uploadId) {
    await updateItem(SLOTS_PREFIX + ticketId, {
      rest: 'DELETE uploadIds :ids',
      condition: `attribute_exists(${TABLE_KEY})`,
      values: { ':ids': new Set([uploadId]) },
    });
  },

  async uncheckedSlots(ticketId) {
    const item = await getItem(SLOTS_PREFIX + ticketId);
    const dueAt = item?.[DUE_AT];
    if (typeof dueAt !== 'number' || dueAt > Date.now()) return undefined;
    return { uploadIds: [...((item?.uncheckedIds ?? []) as Iterable<string>)], dueAt };
  },

  async endSlotCheck(ticketId, { dueAt }, unused) {
    const frees = unused.length > 0;
    await updateItem(SLOTS_PREFIX + ticketId, {
      rest: `REMOVE uncheckedIds, ${DUE_SHARD}, ${DUE_AT}${frees ? ' DELETE uploadIds :ids' : ''}`,
      condition: `${DUE_AT} = :dueAt`,
      values: { ':dueAt': dueAt, ':ids': frees ? new Set(unused) : undefined },
    });
  },
};
