import type { Ticket, TicketList, TicketRequest } from '../../../protocol/wire.js';
import { ensure, ensureEqual, ensureProblem, ensureStatus, NotApplicable, Skip, skipIfLimited } from '../expect.js';
import { apiAt } from '../http.js';
import { type Check, newFile, read, type Session, waitFor } from '../session.js';
import { createSingle, ensureVerified, uploadSingle } from '../steps.js';

export const LINK_SECONDS = 900;

export function asGuest(session: Session, apiUrl: string): Session {
  return { ...session, apiUrl, token: undefined, api: apiAt({ apiUrl }) };
}

/** Throws `Absent` where no link can be issued. */
async function issueLink(session: Session, request: Partial<TicketRequest>, Absent: typeof Skip): Promise<Ticket> {
  if (!session.token) throw new Absent('an upload link cannot issue another');
  const issued = await session.api<Ticket>('POST', '/tickets', { json: { expiresIn: LINK_SECONDS, ...request } });
  if (issued.status === 404) throw new Absent('upload links are switched off');
  return ensureStatus('Issuing a link', skipIfLimited(issued), 200, 201);
}

/** Revokes the link once `use` has ended, and sees that it no longer works. */
export async function withLink(
  session: Session,
  { Absent = NotApplicable, ...request }: Partial<TicketRequest> & { Absent?: typeof Skip },
  use: (link: Ticket) => Promise<void>,
): Promise<void> {
  const link = await issueLink(session, request, Absent);
  const [outcome] = await Promise.allSettled([use(link)]);
  const revoked = await session.api('DELETE', `/tickets/${link.id}`);
  if (outcome.status === 'rejected') throw outcome.reason;
  ensureStatus('Revoking the link', revoked, 204);
  ensureStatus('A revoked link', await asGuest(session, link.endpoint).api('GET', '/uploads'), 401);
}

async function findListed(session: Session, id: string, cursor?: string): Promise<object | undefined> {
  const query = cursor === undefined ? '' : `?${new URLSearchParams({ cursor })}`;
  const page = ensureStatus('Listing links', await session.api<TicketList>('GET', `/tickets${query}`), 200);
  const found = page.tickets.find((ticket) => ticket.id === id);
  return found ?? (page.cursor === undefined ? undefined : findListed(session, id, page.cursor));
}

export const LINK_CHECKS: Check[] = [
  {
    name: 'upload-link',
    promise: 'An upload link needs no token, sees only its own uploads, and can be revoked',
    run: (session) =>
      withLink(session, { Absent: Skip }, async ({ endpoint }) => {
        const guest = asGuest(session, endpoint);
        const file = newFile(session);
        await ensureVerified(guest, await uploadSingle(guest, file), file);
        const { id } = await createSingle(session, newFile(session));
        ensureProblem("reading the owner's upload", await guest.api('GET', `/uploads/${id}`), 404, 'not_found');
      }),
  },
  {
    name: 'named-link',
    promise: 'A link that is issued again under its name keeps its uploads, and is listed without its secret',
    run: (session) =>
      withLink(session, { name: session.prefix }, async (first) => {
        const { id } = await createSingle(asGuest(session, first.endpoint), newFile(session));
        const second = await issueLink(session, { name: session.prefix }, Skip);
        ensureEqual("The second link's id", second.id, first.id);
        await read(asGuest(session, second.endpoint), id);
        const listed = JSON.stringify(
          await waitFor(session, 'the link to be listed', () => findListed(session, first.id)),
        );
        ensure(!listed.includes(second.endpoint.slice(-16)), "The list gives the link's secret away");
      }),
  },
];
