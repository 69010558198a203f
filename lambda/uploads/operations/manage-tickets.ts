import { randomBytes } from 'node:crypto';
import { Refusal, unknownCursor } from '../../../protocol/refusal.js';
import { TICKET_PREFIX } from '../../../protocol/routes.js';
import type { ListedTicket, Ticket, TicketList, TicketRequest } from '../../../protocol/wire.js';
import { checkMetadata } from '../admission/validate-description.js';
import { derivedId, ID_PATTERN } from '../model/ids.js';
import { requireKind } from '../model/kinds.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, TicketRecord } from '../model/record.js';
import { isOutOfTime } from '../model/record-store.js';

/** Keeps an answer, in which each link can hold 8 KiB of metadata, under Lambda's 6 MiB. */
const TICKETS_PER_PAGE = 100;

type Terms = Omit<TicketRecord, 'id'>;

/** Stores a link, and returns its id and its secret. */
async function storeTicket({ tickets }: BasicContext, terms: Terms): Promise<{ id: string; secret: string }> {
  const random = randomBytes(24).toString('base64url');
  if (terms.name === undefined) {
    const id = derivedId(random);
    await tickets.put({ ...terms, id });
    return { id, secret: random };
  }
  const id = derivedId('link', terms.owner, terms.name);
  const secret = `${id}.${random}`;
  const earlier = await tickets.get(id);
  const expiresAt = Math.max(terms.expiresAt, earlier && !earlier.revoked ? earlier.expiresAt : 0);
  const generation = await tickets.renew({ ...terms, id, expiresAt });
  await tickets.putSecret(derivedId(secret), { ...terms, id, generation });
  return { id, secret };
}

export async function issueTicket(
  ctx: BasicContext,
  { owner, claims }: Caller,
  request: TicketRequest,
): Promise<Ticket> {
  const { config } = ctx;
  if (config.tickets === false) throw new Refusal('forbidden', 'Upload links are switched off: tickets is false.');
  const { expiresIn, name, maxFileSize, maxFiles, allowedTypes } = request;
  const kind = request.kind === undefined ? undefined : requireKind(config, request.kind);
  const metadata = request.metadata && checkMetadata(request.metadata);
  const streamUrl = await ctx.streamUrl();
  const issuedAt = Date.now();
  const expiresAt = issuedAt + expiresIn * 1000;
  const terms = { owner, claims, name, kind, issuedAt, expiresAt, maxFileSize, maxFiles, allowedTypes, metadata };
  const { id, secret } = await storeTicket(ctx, terms);
  ctx.telemetry.audit('Ticket is issued', { ticketId: id, owner });
  const path = TICKET_PREFIX.replace('{ticket}', secret);
  return {
    id,
    endpoint: config.apiUrl + path,
    streamEndpoint: streamUrl && streamUrl + path,
    expiresAt: new Date(expiresAt).toISOString(),
  };
}

function toListedTicket({
  id,
  name,
  kind,
  expiresAt,
  maxFileSize,
  maxFiles,
  allowedTypes,
  metadata,
}: TicketRecord): ListedTicket {
  return {
    id,
    name,
    kind,
    expiresAt: new Date(expiresAt).toISOString(),
    maxFileSize,
    maxFiles,
    allowedTypes,
    metadata,
  };
}

/** The owner's links that still work. */
export async function listTickets(ctx: BasicContext, owner: string, cursor?: string): Promise<TicketList> {
  if (cursor !== undefined && !ID_PATTERN.test(cursor)) throw unknownCursor(cursor);
  const tickets: ListedTicket[] = [];
  for await (const page of ctx.tickets.ofOwner(owner, cursor)) {
    tickets.push(...page.filter(({ revoked, expiresAt }) => !revoked && expiresAt > Date.now()).map(toListedTicket));
    const last = page.at(-1);
    if (last && (tickets.length >= TICKETS_PER_PAGE || isOutOfTime(ctx))) return { tickets, cursor: last.id };
  }
  return { tickets };
}

export async function revokeTicket(ctx: BasicContext, owner: string, id: string): Promise<void> {
  const isRevoked = ID_PATTERN.test(id) && (await ctx.tickets.revoke(id, owner));
  if (!isRevoked) throw new Refusal('not_found', 'There is no such ticket.');
  ctx.telemetry.audit('Ticket is revoked', { ticketId: id, owner });
}
