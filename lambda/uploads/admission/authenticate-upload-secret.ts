import { derivedId } from '../model/ids.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, UploadRecord } from '../model/record.js';
import { findUpload, notFound, wrongState } from '../model/record-store.js';
import { statusOf } from '../model/to-upload.js';
import { requireValid } from './authenticate-ticket.js';

export function accessBySecret({ ticket }: Caller, secret: string | undefined): UploadRecord['access'] {
  return secret === undefined
    ? undefined
    : { secretHash: derivedId(secret), ticketId: ticket?.id, generation: ticket?.generation };
}

export function isSecretOf({ access }: UploadRecord, secret: string): boolean {
  return access?.secretHash === derivedId(secret);
}

/**
 * Whoever made the upload, for a request about that upload alone. The secret ends with the link that the upload was
 * made under, and with the upload's time even if the file is ready, since applications keep and show tus URLs.
 */
export async function authenticateUploadSecret(ctx: BasicContext, id: string, secret: string): Promise<Caller> {
  const record = await findUpload(ctx, undefined, id);
  if (!isSecretOf(record, secret)) throw notFound();
  if (statusOf(record) === 'expired') throw wrongState(record, 'go on');
  if (record.expiresAt <= Date.now() && record.status !== 'processing') throw notFound();
  const ticketId = record.access?.ticketId;
  if (ticketId === undefined) return { owner: record.owner, claims: {} };
  const link = await ctx.tickets.get(ticketId);
  const ticket = requireValid(
    link && link.generation !== record.access?.generation ? { ...link, revoked: true } : link,
  );
  return { owner: ticket.owner, claims: ticket.claims, ticket };
}
