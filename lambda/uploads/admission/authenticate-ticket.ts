import { Refusal } from '../../../protocol/refusal.js';
import { derivedId } from '../model/ids.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller } from '../model/record.js';

export async function authenticateTicket(ctx: BasicContext, secret: string): Promise<Caller> {
  const ticket = await ctx.tickets.get(derivedId(secret));
  if (!ticket) throw new Refusal('unauthorized', 'This upload link is not valid.');
  if (ticket.revoked) throw new Refusal('unauthorized', 'This upload link has been revoked.');
  if (ticket.expiresAt <= Date.now()) throw new Refusal('unauthorized', 'This upload link has expired.');
  return { owner: ticket.owner, claims: ticket.claims, ticket };
}
