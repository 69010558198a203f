import { Refusal } from '../../../protocol/refusal.js';
import { randomId } from '../model/ids.js';
import type { Account, BasicContext, LedgerEntry } from '../model/ports.js';
import type { BaseRecord, UploadRecord } from '../model/record.js';
import { save } from '../model/record-store.js';

/*
 * Usage and the upload's record are two items, changed together without a transaction:
 *
 *   1. open an entry in the owner's account   (a charge counts from here, so the limit cannot be passed)
 *   2. write the record, naming the entry     (the one moment of decision)
 *   3. close the entry                        (undo a charge that lost, apply a refund that won)
 *
 * After a crash the record still tells whether the entry won, so anybody can do step 3, and it takes effect once.
 */

/** For a write that was on its way when its function died. */
const IN_FLIGHT_MS = 5000;

function close(ctx: BasicContext, owner: string, entry: LedgerEntry, accepted: boolean): Promise<void> {
  const isCharge = entry.bytes > 0;
  return ctx.ledger.close(owner, entry.id, isCharge === accepted ? 0 : -Math.abs(entry.bytes));
}

/** False while the entry's writer may still get it accepted. */
async function settle(ctx: BasicContext, owner: string, entry: LedgerEntry): Promise<boolean> {
  const writerIsDead = Date.now() > entry.deadline + IN_FLIGHT_MS;
  const record = await ctx.records.get(entry.uploadId);
  const accepted = record?.charge?.entryId === entry.id || record?.refundId === entry.id;
  if (!accepted && record?.revision === entry.revision) {
    if (!writerIsDead) return false;
    // A new revision shuts out the dead writer's write, however late that lands.
    if (record && !(await save(ctx, record, record))) return settle(ctx, owner, entry);
  }
  await close(ctx, owner, entry, accepted);
  return true;
}

/** Closes the entries that can be decided, and answers the others. */
async function settleAll(ctx: BasicContext, owner: string, account: Account): Promise<LedgerEntry[]> {
  const settled = await Promise.all(account.entries.map((entry) => settle(ctx, owner, entry)));
  return account.entries.filter((_, index) => !settled[index]);
}

export async function settleAccount(ctx: BasicContext, owner: string): Promise<void> {
  const account = await ctx.ledger.read(owner);
  if ((await settleAll(ctx, owner, account)).length === 0) await ctx.ledger.rest(owner, account);
}

function overQuota(limit: number, usedBytes: number, size: number | undefined): Refusal {
  const wanted = size === undefined ? '' : `, and this file needs ${size}`;
  return new Refusal('quota_exceeded', `The quota is ${limit} bytes; ${usedBytes} are in use${wanted}.`);
}

/** For an upload that cannot be charged yet: refuses it if it clearly will not fit, and answers the free bytes. */
export async function requireRoom(ctx: BasicContext, owner: string, limit: number, size?: number): Promise<number> {
  const { usedBytes } = await ctx.ledger.read(owner);
  if (usedBytes + (size ?? 1) > limit) throw overQuota(limit, usedBytes, size);
  return limit - usedBytes;
}

async function openCharge(ctx: BasicContext, { owner, quota }: BaseRecord, entry: LedgerEntry): Promise<void> {
  const limit = quota?.limit;
  for (let firstTry = true; ; firstTry = false) {
    if (await ctx.ledger.open(owner, entry, limit)) return;
    const account = await ctx.ledger.read(owner);
    // The SDK repeats a call whose answer was lost.
    if (limit === undefined || account.entries.some(({ id }) => id === entry.id)) return;
    if (firstTry) {
      // What stands in the way may be left over from a crash.
      await settleAll(ctx, owner, account);
    } else if (account.entries.some(({ uploadId }) => uploadId === entry.uploadId)) {
      throw new Refusal('unavailable', 'An earlier request for this upload is still under way.', { retryAfter: 2 });
    } else {
      throw overQuota(limit, account.usedBytes, entry.bytes);
    }
  }
}

function entryFor(ctx: BasicContext, previous: UploadRecord | undefined, uploadId: string, bytes: number): LedgerEntry {
  return { id: randomId(), uploadId, bytes, revision: previous?.revision, deadline: ctx.deadline };
}

async function saveAndClose<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord | undefined,
  next: T,
  entry: LedgerEntry,
): Promise<T | undefined> {
  const saved = await save(ctx, previous, next);
  try {
    await (saved ? close(ctx, next.owner, entry, true) : settle(ctx, next.owner, entry));
  } catch (error) {
    ctx.telemetry.fault('A ledger entry is left to the sweep', error, { uploadId: next.id, owner: next.owner });
  }
  return saved;
}

export function owesCharge(record: BaseRecord): boolean {
  return record.quota !== undefined && record.charge === undefined && Boolean(record.size);
}

/** `save`, reserving the file's size if that is still owed. */
export async function saveCharged<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord | undefined,
  next: T,
): Promise<T | undefined> {
  if (!next.size || !owesCharge(next)) return save(ctx, previous, next);
  const entry = entryFor(ctx, previous, next.id, next.size);
  await openCharge(ctx, next, entry);
  return saveAndClose(ctx, previous, { ...next, charge: { entryId: entry.id, bytes: entry.bytes } }, entry);
}

/** `save`, giving back what was reserved. */
export async function saveRefunded<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord,
  next: T,
): Promise<T | undefined> {
  if (!next.charge || next.refundId) return save(ctx, previous, next);
  const entry = entryFor(ctx, previous, next.id, -next.charge.bytes);
  await ctx.ledger.open(next.owner, entry);
  return saveAndClose(ctx, previous, { ...next, refundId: entry.id }, entry);
}
