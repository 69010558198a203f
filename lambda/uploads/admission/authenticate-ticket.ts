import { Refusal } from '../../../protocol/refusal.js';
import { derivedId, ID_PATTERN } from '../model/ids.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, TicketRecord } from '../model/record.js';

/** Throws unless the link still works. */
export function requireValid(ticket: TicketRecord | undefined): TicketRecord {
  if (!ticket) throw new Refusal('unauthorized', 'This upload link is not valid.');
  if (ticket.revoked) throw new Refusal('unauthorized', 'This upload link has been revoked.');
  if (ticket.expiresAt <= Date.now()) throw new Refusal('unauthorized', 'This upload link has expired.');
  return ticket;
}

/** A named link's secret begins with the link's id and a dot. */
async function findTicket({ tickets }: BasicContext, secret: string): Promise<TicketRecord | undefined> {
  const [id = '', rest] = secret.split('.');
  if (rest === undefined || !ID_PATTERN.test(id)) return tickets.get(derivedId(secret));
  const [issued, link] = await Promise.all([tickets.getSecret(derivedId(secret)), tickets.get(id)]);
  return issued && link && { ...issued, revoked: link.generation !== issued.generation || undefined };
}

export async function authenticateTicket(ctx: BasicContext, secret: string): Promise<Caller> {
  const ticket = requireValid(await findTicket(ctx, secret));
  return { owner: ticket.owner, claims: ticket.claims, ticket };
}
