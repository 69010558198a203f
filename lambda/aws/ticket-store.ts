import type { TicketStore } from '../uploads/model/ports.js';
import type { TicketRecord } from '../uploads/model/record.js';
import { getItem, putItem, removedAfter, updateItem } from './table.js';

const PREFIX = 'ticket#';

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
};
