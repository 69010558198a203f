import { MAX_INLINE_SIZE } from '../../../protocol/limits.js';
import { Refusal } from '../../../protocol/refusal.js';
import { tryCleanUp } from '../cleanup/clean-up-upload.js';
import { removeBytes } from '../cleanup/remove-bytes.js';
import { LimitExceeded } from '../limits/limit-exceeded.js';
import { save } from '../limits/save-record.js';
import { claimDeadline } from '../model/kinds.js';
import type { Context } from '../model/ports.js';
import type { Ended, Reason, Uploading } from '../model/record.js';
import { hasEnded, type Processing, type UploadRecord } from '../model/record.js';
import { isOutOfTime, notFound } from '../model/record-store.js';
import { toFailed, toReady, toRejected } from '../model/transitions.js';
import type { ReceivedBytes } from '../receiving/find-received-bytes.js';
import { enqueueUpload } from './enqueue-upload.js';
import { OutOfTime } from './interruptions.js';
import { Lease, LeaseLost } from './lease.js';
import { runSteps } from './steps.js';

/** With pauses that double from a second, the last comes about eight minutes after the first. */
const MAX_ATTEMPTS = 10;

type LastWrite = (record: Processing) => Promise<UploadRecord | undefined>;

async function attempt(ctx: Context, lease: Lease, received: ReceivedBytes | undefined): Promise<LastWrite> {
  try {
    await runSteps(ctx, lease, received);
    return (record) => save(ctx, record, toReady(record, claimDeadline(ctx.config, record)));
  } catch (error) {
    if (error instanceof LeaseLost) return async () => undefined;
    if (error instanceof OutOfTime) return (record) => enqueueUpload(ctx, record, record);
    if (error instanceof Refusal && error.code !== 'unavailable') {
      return (record) => save(ctx, record, toRejected(record, error));
    }
    const { id: uploadId, owner, attempts } = lease.record;
    ctx.telemetry.fault('Processing met a fault', error, { uploadId, owner, attempts });
    if (attempts >= MAX_ATTEMPTS) return (record) => save(ctx, record, toFailed(record));
    return (record) => enqueueUpload(ctx, record, record, 2 ** (attempts - 1));
  }
}

async function afterLosingLease(ctx: Context, { id, key, progress, hasSnapshot }: Processing): Promise<UploadRecord> {
  const record = await ctx.records.get(id);
  if (!record) throw notFound();
  // This worker's copy may have landed after the upload was cleaned up, or erased.
  if (hasEnded(record)) await removeBytes(ctx, { ...record, key, progress, hasSnapshot });
  else if (record.status === 'processing') await requeue(ctx, record);
  return record;
}

/** Looks again when the hold ends, in case its holder is dead. */
function requeue(ctx: Context, { id, heldUntil }: Processing): Promise<void> {
  return ctx.enqueue(id, Math.max(0, Math.ceil((heldUntil - Date.now()) / 1000)));
}

async function run(
  ctx: Context,
  previous: UploadRecord,
  next: Processing,
  received?: ReceivedBytes,
): Promise<UploadRecord | undefined> {
  if (next.attempts >= MAX_ATTEMPTS) return save(ctx, previous, toFailed(next));
  const lease = await Lease.take(ctx, previous, next);
  if (!lease) return undefined;
  try {
    const record = await lease.end(await attempt(ctx, lease, received));
    return hasEnded(record) ? await tryCleanUp(ctx, record) : record;
  } catch (error) {
    if (error instanceof LeaseLost) return afterLosingLease(ctx, lease.record);
    throw error;
  }
}

export async function reject(ctx: Context, record: Uploading | Processing, reason: Reason): Promise<Ended | undefined> {
  const rejected = await save(ctx, record, toRejected(record, reason));
  return rejected && tryCleanUp(ctx, rejected);
}

/** A file whose size was unknown is charged in full by the write that starts its processing. */
function rejectIfOverLimit(ctx: Context, previous: UploadRecord, error: unknown): Promise<Ended | undefined> {
  if (error instanceof LimitExceeded && (previous.status === 'uploading' || previous.status === 'processing')) {
    return reject(ctx, previous, error);
  }
  throw error;
}

/** Processes a small file at once, and queues a large one. Undefined means that somebody else wrote first. */
export function processOrEnqueue(
  ctx: Context,
  previous: UploadRecord,
  next: Processing,
  received?: ReceivedBytes,
): Promise<UploadRecord | undefined> {
  const isQuick = next.size <= MAX_INLINE_SIZE && !isOutOfTime(ctx);
  const started = isQuick ? run(ctx, previous, next, received) : enqueueUpload(ctx, previous, next);
  return started.catch((error: unknown) => rejectIfOverLimit(ctx, previous, error));
}

export async function processOrRequeue(ctx: Context, record: Processing): Promise<void> {
  if (record.heldUntil > Date.now()) await requeue(ctx, record);
  else await run(ctx, record, record).catch((error: unknown) => rejectIfOverLimit(ctx, record, error));
}
