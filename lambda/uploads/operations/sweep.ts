import { cleanUp } from '../cleanup/clean-up-upload.js';
import { settleAccount } from '../limits/ledger-entries.js';
import { save } from '../limits/save-record.js';
import { mapInParallel } from '../model/parallel.js';
import type { Clock, Context, DueItem } from '../model/ports.js';
import type { Ended, Processing, UploadRecord } from '../model/record.js';
import { isOutOfTime } from '../model/record-store.js';
import { toDeleted, toExpired } from '../model/transitions.js';
import { enqueueUpload } from '../processing/enqueue-upload.js';
import { isClaimed } from '../receiving/claim-pieces.js';
import type { Attempt, Outcome } from './sweep-bucket.js';
import { SWEEP_WIDTH, sweepBucket } from './sweep-bucket.js';

/** Of a run's time. The rest is kept for the bucket, which a backlog of records would otherwise starve. */
const RECORDS_SHARE = 0.8;
const CLAIMED_PIECE_DELAY_MS = 3_600_000;

export interface SweepReport {
  expired: number;
  restarted: number;
  cleaned: number;
  failed: number;
  /** False when time ran out; the next run carries on. */
  finished: boolean;
}

async function endIfDue(ctx: Context, record: Exclude<UploadRecord, Processing>): Promise<Ended | undefined> {
  if (record.status === 'uploading' || record.status === 'failed') return save(ctx, record, toExpired(record));
  const isUnclaimed = record.status === 'ready' && record.claimBy !== undefined && record.claimBy <= Date.now();
  return isUnclaimed ? save(ctx, record, toDeleted(record, 'unclaimed')) : record;
}

async function sweepItem(ctx: Context, item: DueItem): Promise<Outcome> {
  if ('erasureId' in item) {
    await ctx.enqueueErasure(item.erasureId, 0);
    return 'restarted';
  }
  if ('account' in item) {
    await settleAccount(ctx, item.account);
    return undefined;
  }
  // The index may lag, so the record itself decides.
  const record = await ctx.records.get(item.uploadId);
  if (record?.dueAt === undefined || record.dueAt > Date.now()) return undefined;
  if (record.status === 'processing') return (await enqueueUpload(ctx, record, record)) && 'restarted';
  if (record.status === 'uploading' && (await isClaimed(ctx, record))) {
    // A piece lasts as long as the concatenation that needs it.
    await save(ctx, record, { ...record, dueAt: Date.now() + CLAIMED_PIECE_DELAY_MS });
    return undefined;
  }
  const ended = await endIfDue(ctx, record);
  if (!ended) return undefined;
  await cleanUp(ctx, ended);
  return ended.status === 'expired' ? 'expired' : 'cleaned';
}

/** True if it reached the end of what is due. */
async function sweepRecords(ctx: Context, attempt: Attempt): Promise<boolean> {
  const now = Date.now();
  const clock: Clock = { ...ctx, stopAt: now + (ctx.stopAt - now) * RECORDS_SHARE };
  for await (const page of ctx.records.due(now)) {
    await mapInParallel(page, SWEEP_WIDTH, async (item) => {
      if (!isOutOfTime(clock))
        await attempt(() => sweepItem(ctx, item), 'uploadId' in item ? item.uploadId : undefined);
    });
    if (isOutOfTime(clock)) return false;
  }
  return true;
}

export async function sweep(ctx: Context): Promise<SweepReport> {
  const report: SweepReport = { expired: 0, restarted: 0, cleaned: 0, failed: 0, finished: false };
  const attempt: Attempt = async (task, uploadId) => {
    try {
      const outcome = await task();
      if (outcome) report[outcome]++;
    } catch (error) {
      report.failed++;
      ctx.telemetry.fault('The sweep could not finish a task', error, { uploadId });
    }
  };
  const recordsDone = await sweepRecords(ctx, attempt);
  report.finished = (await sweepBucket(ctx, attempt)) && recordsDone;
  ctx.telemetry.count('SweepRuns');
  ctx.telemetry.audit('Sweep has run', { ...report });
  return report;
}
