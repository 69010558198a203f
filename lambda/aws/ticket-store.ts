import { TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import { randomId } from '../uploads/model/ids.js';
import type { TicketStore } from '../uploads/model/ports.js';
import type { TicketRecord } from '../uploads/model/record.js';
import { itemKeyOf } from './ledger.js';
import { required } from './sdk.js';
import type { Item } from './table.js';
import {
  getItem,
  getItems,
  ownedIds,
  putItem,
  readable,
  removedAfter,
  SECRET_PREFIX,
  TICKET_ITEM_PREFIX,
  updateItem,
} from './table.js';

/** DynamoDB has no way to say "never" but to leave the attribute out, which `ledger.open` would fill in. */
const NEVER = Date.UTC(3000, 0);

function toItem({ owner, ...terms }: TicketRecord): Item {
  return { owner, terms: JSON.stringify(terms), ...removedAfter(terms.expiresAt) };
}

export function ticketOf(item: Item): TicketRecord {
  const { owner, revoked, generation } = item;
  return { generation, ...JSON.parse(String(item.terms)), owner, revoked };
}

async function getTicket(key: string): Promise<TicketRecord | undefined> {
  const item = await getItem(key);
  return item && ticketOf(item);
}

export const tickets: TicketStore = {
  get: (id) => getTicket(TICKET_ITEM_PREFIX + id),
  getSecret: (secretHash) => getTicket(SECRET_PREFIX + secretHash),

  async put(ticket) {
    await putItem(TICKET_ITEM_PREFIX + ticket.id, toItem(ticket));
  },

  async putSecret(secretHash, ticket) {
    await putItem(SECRET_PREFIX + secretHash, toItem(ticket));
  },

  async renew(ticket) {
    const { owner, terms } = toItem(ticket);
    // Its count of files must be there whenever it is issued again.
    const countsFiles = ticket.maxFiles !== undefined;
    const removal = { ':removeAt': removedAfter(countsFiles ? NEVER : ticket.expiresAt)[TTL_ATTRIBUTE] };
    const setRemoval = `${TTL_ATTRIBUTE} = :removeAt`;
    const item = await updateItem(TICKET_ITEM_PREFIX + ticket.id, {
      set: ['#owner = :owner', 'terms = :terms', 'generation = if_not_exists(generation, :new)', setRemoval],
      rest: 'REMOVE revoked',
      names: { '#owner': 'owner' },
      values: { ':owner': owner, ':terms': terms, ':new': randomId(), ...removal },
    });
    if (countsFiles)
      await updateItem(itemKeyOf({ scope: 'ticket', id: ticket.id }), { set: [setRemoval], values: removal });
    return String(required(item?.generation, 'a generation'));
  },

  async revoke(id, owner) {
    const item = await updateItem(TICKET_ITEM_PREFIX + id, {
      set: ['revoked = :yes'],
      rest: 'REMOVE generation',
      condition: '#owner = :owner',
      names: { '#owner': 'owner' },
      values: { ':yes': true, ':owner': owner },
    });
    return item !== undefined;
  },

  async *ofOwner(owner, afterId) {
    for await (const ids of ownedIds(owner, TICKET_ITEM_PREFIX, afterId)) {
      const items = await getItems(ids.map((id) => TICKET_ITEM_PREFIX + id));
      yield items.map((item) => ticketOf(readable(item))).sort((a, b) => (a.id < b.id ? -1 : 1));
    }
  },
};
