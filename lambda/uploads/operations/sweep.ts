import { cleanUp } from '../cleanup/clean-up-upload.js';
import { findStrays } from '../cleanup/find-strays.js';
import { settleAccount } from '../limits/reservations.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context, DueItem } from '../model/ports.js';
import type { Ended, Processing, UploadRecord } from '../model/record.js';
import { isOutOfTime, save } from '../model/record-store.js';
import { toDeleted, toExpired } from '../model/transitions.js';
import { enqueueUpload } from '../processing/enqueue-upload.js';

const WIDTH = 16;

export interface SweepReport {
  expired: number;
  restarted: number;
  cleaned: number;
  failed: number;
  /** False when time ran out; the next run carries on. */
  finished: boolean;
}

type Outcome = 'expired' | 'restarted' | 'cleaned' | undefined;

async function end(ctx: Context, record: Exclude<UploadRecord, Processing>): Promise<Ended | undefined> {
  if (record.status === 'uploading' || record.status === 'failed') return save(ctx, record, toExpired(record));
  const isUnclaimed = record.status === 'ready' && record.claimBy !== undefined && record.claimBy <= Date.now();
  return isUnclaimed ? save(ctx, record, toDeleted(record, 'unclaimed')) : record;
}

/** A create that died between taking its ticket's slot and writing its record would hold the slot for good. */
async function checkSlots(ctx: Context, ticketId: string): Promise<void> {
  const slots = await ctx.tickets.uncheckedSlots(ticketId);
  if (!slots) return;
  const exists = await mapInParallel(slots.uploadIds, WIDTH, async (id) => Boolean(await ctx.records.get(id)));
  const unused = slots.uploadIds.filter((_, index) => !exists[index]);
  await ctx.tickets.endSlotCheck(ticketId, slots, unused);
}

async function sweepItem(ctx: Context, item: DueItem): Promise<Outcome> {
  if (!('uploadId' in item)) {
    await ('accountOf' in item ? settleAccount(ctx, item.accountOf) : checkSlots(ctx, item.slotsOf));
    return undefined;
  }
  // The index may lag, so the record itself decides.
  const record = await ctx.records.get(item.uploadId);
  if (record?.dueAt === undefined || record.dueAt > Date.now()) return undefined;
  if (record.status === 'processing') return (await enqueueUpload(ctx, record, record)) && 'restarted';
  const ended = await end(ctx, record);
  if (!ended) return undefined;
  await cleanUp(ctx, ended);
  return ended.status === 'expired' ? 'expired' : 'cleaned';
}

export async function sweep(ctx: Context): Promise<SweepReport> {
  const report: SweepReport = { expired: 0, restarted: 0, cleaned: 0, failed: 0, finished: false };
  const attempt = async (work: () => Promise<Outcome>, uploadId?: string): Promise<void> => {
    if (isOutOfTime(ctx)) return;
    try {
      const outcome = await work();
      if (outcome) report[outcome]++;
    } catch (error) {
      report.failed++;
      ctx.telemetry.fault('The sweep could not finish a task', error, { uploadId });
    }
  };

  for await (const page of ctx.records.due(Date.now())) {
    await mapInParallel(page, WIDTH, (item) =>
      attempt(() => sweepItem(ctx, item), 'uploadId' in item ? item.uploadId : undefined),
    );
    if (isOutOfTime(ctx)) break;
  }
  for await (const page of findStrays(ctx)) {
    await mapInParallel(page, WIDTH, ({ uploadId, run }) => attempt(run, uploadId));
    if (isOutOfTime(ctx)) break;
  }
  report.finished = !isOutOfTime(ctx);
  ctx.telemetry.count('SweepRuns');
  ctx.telemetry.audit('Sweep has run', { ...report });
  return report;
}
