import { Refusal } from '../../../protocol/refusal.js';
import { ID_PATTERN, randomId } from './ids.js';
import type { BasicContext, Clock } from './ports.js';
import type { Caller, Uploading, UploadRecord } from './record.js';
import { isErased } from './record.js';
import { isOverdue } from './transitions.js';

const MAX_LOST_RACES = 20;

/** Writes `next` only over exactly `previous`, and reserves nothing: see `save`. Undefined if somebody wrote first. */
export async function writeRecord<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord | undefined,
  next: T,
): Promise<T | undefined> {
  const record = { ...next, revision: randomId() };
  if (!(await ctx.records.put(record, previous?.revision))) return undefined;
  if (record.status !== previous?.status && !isErased(record)) report(ctx, record);
  return record;
}

function report({ telemetry }: BasicContext, record: UploadRecord): void {
  const { id: uploadId, owner, kind, ticketId, status, size } = record;
  const code = 'error' in record ? record.error.code : undefined;
  telemetry.audit(`Upload is ${status}`, { uploadId, owner, kind, ticketId, status, size, code });
  if (record.status === 'ready') {
    telemetry.count('UploadsReady');
    telemetry.count('BytesReady', record.size);
    if (record.progress) telemetry.count('TimeToReady', Date.now() - record.progress.startedAt);
  }
  if (status === 'rejected') telemetry.count('UploadsRejected');
  if (record.status === 'expired' && record.unannounced.length > 0) telemetry.count('UploadsExpired');
  if (status === 'failed') telemetry.count('UploadsFailed');
}

/** Repeats a read, a decision and a `save` until the save is not overtaken. */
export async function retryOnConflict<T>(attempt: (lostSoFar: number) => Promise<T | undefined>): Promise<T> {
  for (let lost = 0; lost < MAX_LOST_RACES; lost++) {
    const result = await attempt(lost);
    if (result !== undefined) return result;
  }
  throw new Refusal('unavailable', 'Too many requests are changing this upload at once. Try again.', { retryAfter: 1 });
}

export function isVisible(record: UploadRecord, caller: Caller): boolean {
  return record.owner === caller.owner && (!caller.ticket || record.ticketId === caller.ticket.id);
}

/** Without a caller, any owner's upload is found. */
export async function findUpload(ctx: BasicContext, caller: Caller | undefined, id: string): Promise<UploadRecord> {
  const record = ID_PATTERN.test(id) ? await ctx.records.get(id) : undefined;
  if (!record || isErased(record) || (caller && !isVisible(record, caller))) throw notFound();
  return record;
}

/** The back end sees every upload, or those of the owner that it names. */
export function actingFor(owner: string | undefined): Caller | undefined {
  return owner === undefined ? undefined : { owner, claims: {} };
}

export function notFound(): Refusal {
  return new Refusal('not_found', 'There is no such upload.');
}

export function wrongState(record: UploadRecord, action: string): Refusal {
  if (record.status === 'expired' || isOverdue(record)) {
    return new Refusal('expired', `This upload expired at ${new Date(record.expiresAt).toISOString()}. Start again.`);
  }
  return new Refusal('wrong_state', `This upload is ${record.status}, so it cannot ${action}.`);
}

export function requireOpen(record: UploadRecord, action: string): Uploading {
  if (record.status !== 'uploading' || isOverdue(record)) throw wrongState(record, action);
  return record;
}

export function isOutOfTime(clock: Clock): boolean {
  return Date.now() >= clock.stopAt;
}
