import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../../protocol/refusal.js';
import { mapInParallel } from '../model/parallel.js';
import type { Account, AccountKey, BasicContext, LedgerEntry } from '../model/ports.js';
import type { BaseRecord } from '../model/record.js';
import { writeRecord } from '../model/record-store.js';
import { tombstone } from '../model/transitions.js';
import { amountsOf, COUNTERS, limitsFor } from './amounts.js';
import { limitExceeded } from './limit-exceeded.js';

/*
 * An account and an upload's record are two items, changed together without a transaction:
 *
 *   1. open an entry in the account         (a charge counts from here, so no limit can be passed)
 *   2. write the record, naming the entry   (the one moment of decision)
 *   3. close the entry                      (undo a charge that lost, apply a refund that won)
 *
 * After a crash the record still tells whether the entry won, so anybody can do step 3, and it takes effect once.
 */

/** For a write that was on its way when its function died. */
const IN_FLIGHT_MS = 5000;
/** How long a charge waits, each time, for other entries that stand in its way and may yet lose. */
const PAUSES_MS = [0, 30, 120];

export function closeEntry(ctx: BasicContext, key: AccountKey, entry: LedgerEntry, accepted: boolean): Promise<void> {
  const remaining = amountsOf(key.scope, (counter) => {
    const change = entry.changes[counter] ?? 0;
    return accepted ? Math.min(change, 0) : -Math.max(change, 0);
  });
  return ctx.ledger.close(key, entry.id, remaining);
}

/** Closes an entry by what its record says. False while the entry's writer may still get it accepted. */
export async function settleEntry(ctx: BasicContext, key: AccountKey, entry: LedgerEntry): Promise<boolean> {
  const writerIsDead = Date.now() > entry.deadline + IN_FLIGHT_MS;
  const record = await ctx.records.get(entry.uploadId);
  const accepted = record?.acceptedEntries?.[key.scope]?.includes(entry.id) ?? false;
  if (!accepted && record?.revision === entry.revision) {
    if (!writerIsDead) return false;
    // A new revision shuts out the dead writer's write, however late that lands.
    if (!(await writeRecord(ctx, record, record ?? tombstone(entry.uploadId)))) return settleEntry(ctx, key, entry);
  }
  await closeEntry(ctx, key, entry, accepted);
  return true;
}

/** Closes the entries that can be decided. True if none is left. */
async function settleEntries(ctx: BasicContext, key: AccountKey, { entries }: Account): Promise<boolean> {
  return (await mapInParallel(entries, 25, (entry) => settleEntry(ctx, key, entry))).every(Boolean);
}

export async function settleAccount(ctx: BasicContext, key: AccountKey): Promise<void> {
  const account = await ctx.ledger.read(key);
  if (await settleEntries(ctx, key, account)) await ctx.ledger.markSettled(key, account);
}

/**
 * Returns the account with the entry in it, or undefined if the record has changed and the entry could only lose.
 * Throws `LimitExceeded` if a charge does not fit.
 */
export async function openEntry(
  ctx: BasicContext,
  key: AccountKey,
  entry: LedgerEntry,
  record: BaseRecord,
): Promise<Account | undefined> {
  const limits = limitsFor(record);
  for (let round = 0; ; round++) {
    const opened = await ctx.ledger.open(key, entry, limits);
    if (opened) return opened;
    const account = await ctx.ledger.read(key);
    // The SDK repeats a call whose answer was lost.
    if (account.entries.some(({ id }) => id === entry.id)) return account;
    // The room may have gone to another request for this very upload.
    if ((await ctx.records.get(entry.uploadId))?.revision !== entry.revision) return undefined;

    const shortfall = COUNTERS[key.scope]
      .map((counter) => ({
        counter,
        limit: limits[counter] ?? Number.POSITIVE_INFINITY,
        total: account.totals[counter] ?? 0,
        wanted: entry.changes[counter] ?? 0,
      }))
      .find(({ limit, total, wanted }) => wanted > 0 && total + wanted > limit);
    const pauseMs = PAUSES_MS[round];
    const mayFitSoon = !shortfall || (account.entries.length > 0 && shortfall.wanted <= shortfall.limit);
    if (mayFitSoon && pauseMs !== undefined) {
      await sleep(pauseMs);
      await settleEntries(ctx, key, account);
    } else if (!shortfall || account.entries.some(({ uploadId }) => uploadId === entry.uploadId)) {
      throw new Refusal('unavailable', 'An earlier request is still under way. Try again.', { retryAfter: 2 });
    } else {
      throw limitExceeded(shortfall, record.ticketId !== undefined);
    }
  }
}
