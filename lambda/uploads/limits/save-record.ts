import pLimit from 'p-limit';
import { randomId } from '../model/ids.js';
import type { AccountKey, BasicContext, Clock, LedgerEntry } from '../model/ports.js';
import type { Amounts, Uploading, UploadRecord } from '../model/record.js';
import { isErased } from '../model/record.js';
import { writeRecord } from '../model/record-store.js';
import { amountsFor, amountsOf } from './amounts.js';
import { closeEntry, openEntry, settleEntry } from './ledger-entries.js';
import { tooLarge } from './size-limits.js';

/** An update is billed by its whole item. With this many entries open, an account stays within one write unit. */
const limitOpenEntries = pLimit(8);

interface Posting {
  key: AccountKey;
  entry: LedgerEntry;
}

/** An entry for each account whose totals change when `next` replaces `previous`. */
function postingsFor(ctx: Clock, previous: UploadRecord | undefined, next: UploadRecord, needed: Amounts): Posting[] {
  const keys: AccountKey[] = [{ scope: 'owner', id: previous && isErased(next) ? previous.owner : next.owner }];
  if (next.ticketId !== undefined) keys.push({ scope: 'ticket', id: next.ticketId });
  return keys.flatMap((key) => {
    const changes = amountsOf(key.scope, (counter) => (needed[counter] ?? 0) - (previous?.reserved?.[counter] ?? 0));
    if (Object.keys(changes).length === 0) return [];
    const id = randomId().slice(0, 16);
    return { key, entry: { id, uploadId: next.id, changes, revision: previous?.revision, deadline: ctx.deadline } };
  });
}

/** The record's fate is decided by now, and an entry that stays open is closed by the sweep. */
async function closeAll(
  ctx: BasicContext,
  postings: Posting[],
  close: (posting: Posting) => Promise<unknown>,
): Promise<void> {
  await Promise.all(
    postings.map((posting) =>
      close(posting).catch((error: unknown) =>
        ctx.telemetry.fault('A ledger entry is left to the sweep', error, { uploadId: posting.entry.uploadId }),
      ),
    ),
  );
}

/** Opens every entry or none. False if somebody else has changed the record. */
async function openAll(ctx: BasicContext, postings: Posting[], next: UploadRecord): Promise<boolean> {
  const opened: Posting[] = [];
  let isComplete = false;
  try {
    for (const { key, entry } of postings) {
      const account = await openEntry(ctx, key, entry, next);
      if (!account) return false;
      opened.push({ key, entry });
      // The record is about to forget that it accepted these, after which they would count as lost.
      const earlier = account.entries.filter(({ id }) => next.acceptedEntries?.[key.scope]?.includes(id));
      for (const accepted of earlier) await closeEntry(ctx, key, accepted, true);
    }
    isComplete = true;
    return true;
  } finally {
    if (!isComplete) await closeAll(ctx, opened, ({ key, entry }) => closeEntry(ctx, key, entry, false));
  }
}

async function writeWithPostings<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord | undefined,
  next: T,
  postings: Posting[],
): Promise<T | undefined> {
  if (!(await openAll(ctx, postings, next))) return undefined;
  const acceptedEntries = { ...next.acceptedEntries };
  for (const { key, entry } of postings) acceptedEntries[key.scope] = [entry.id];
  const saved = await writeRecord(ctx, previous, { ...next, acceptedEntries });
  // A write that seems lost may have landed, been repeated by the SDK, and only then failed its condition.
  await closeAll(ctx, postings, ({ key, entry }) =>
    saved ? closeEntry(ctx, key, entry, true) : settleEntry(ctx, key, entry),
  );
  return saved;
}

/**
 * Writes `next` over exactly `previous`, charging and refunding whatever its state calls for. Undefined means that
 * somebody else wrote first. Throws `LimitExceeded`, and writes nothing, if a charge does not fit.
 */
export async function save<T extends UploadRecord>(
  ctx: BasicContext,
  previous: UploadRecord | undefined,
  next: T,
): Promise<T | undefined> {
  const record: T = { ...next, reserved: previous?.reserved, acceptedEntries: previous?.acceptedEntries };
  const reserved = amountsFor(record);
  const postings = postingsFor(ctx, previous, record, reserved);
  if (postings.length === 0) return writeRecord(ctx, previous, record);
  return limitOpenEntries(() => writeWithPostings(ctx, previous, { ...record, reserved }, postings));
}

/** Reserves room for `total` bytes of an open upload whose size does not cover them. Call it before they are stored. */
export async function reserveBytes<T extends Uploading>(
  ctx: BasicContext,
  record: T,
  total: number,
): Promise<T | undefined> {
  if (total > record.maxSize) throw tooLarge(total, record.maxSize);
  const isCounted = record.quota !== undefined || record.maxFiles !== undefined;
  if (!isCounted || total <= Math.max(record.size ?? 0, record.expectedBytes ?? 0)) return record;
  return save(ctx, record, { ...record, expectedBytes: total });
}
