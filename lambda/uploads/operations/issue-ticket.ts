import { randomBytes } from 'node:crypto';
import { Refusal } from '../../../protocol/refusal.js';
import { TICKET_PREFIX } from '../../../protocol/routes.js';
import type { Ticket, TicketRequest } from '../../../protocol/wire.js';
import { checkMetadata } from '../admission/validate-description.js';
import { derivedId, ID_PATTERN } from '../model/ids.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller } from '../model/record.js';

export async function issueTicket(ctx: BasicContext, caller: Caller, request: TicketRequest): Promise<Ticket> {
  const { owner, claims } = caller;
  const { expiresIn, maxFileSize, maxFiles, allowedTypes } = request;
  const metadata = request.metadata && checkMetadata(request.metadata);
  const secret = randomBytes(24).toString('base64url');
  const id = derivedId(secret);
  const issuedAt = Date.now();
  const expiresAt = issuedAt + expiresIn * 1000;
  await ctx.tickets.put({ id, owner, claims, issuedAt, expiresAt, maxFileSize, maxFiles, allowedTypes, metadata });
  ctx.telemetry.audit('Ticket is issued', { ticketId: id, owner });
  const endpoint = ctx.config.apiUrl + TICKET_PREFIX.replace('{ticket}', secret);
  return { id, endpoint, expiresAt: new Date(expiresAt).toISOString() };
}

export async function revokeTicket(ctx: BasicContext, owner: string, id: string): Promise<void> {
  const isRevoked = ID_PATTERN.test(id) && (await ctx.tickets.revoke(id, owner));
  if (!isRevoked) throw new Refusal('not_found', 'There is no such ticket.');
  ctx.telemetry.audit('Ticket is revoked', { ticketId: id, owner });
}
