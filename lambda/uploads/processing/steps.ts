import { Refusal } from '../../../protocol/refusal.js';
import { sizeMismatch } from '../limits/size-limits.js';
import { temporaryKey } from '../model/object-keys.js';
import type { Context, ObjectInfo } from '../model/ports.js';
import type { ReceivedBytes } from '../receiving/find-received-bytes.js';
import { checkContent } from './check-content.js';
import { inspect, inspectorOf } from './inspect.js';
import { SourceChanged } from './interruptions.js';
import type { Lease } from './lease.js';
import { promote } from './promote.js';
import { seal } from './seal.js';
import { verifyChecksum } from './verify.js';

/** A signed URL outlives complete, so a client can still replace the object that it sent in one request. */
async function pin(ctx: Context, lease: Lease, object: ObjectInfo): Promise<void> {
  const { progress, transfer, checksum, key } = lease.record;
  if (progress.etag === undefined || progress.etag === object.etag) return;
  if (transfer.kind === 'single' && !checksum) {
    throw new Refusal('checksum_mismatch', 'The bytes were replaced after the upload was completed.');
  }
  if (progress.copyId !== undefined) await ctx.multiparts.abort({ key, id: progress.copyId });
  await lease.update((record) => ({ ...record, progress: { startedAt: progress.startedAt, etag: object.etag } }));
}

async function checkAndCopy(ctx: Context, lease: Lease, object: ObjectInfo): Promise<void> {
  await pin(ctx, lease, object);
  const { record } = lease;
  const source = { key: temporaryKey(ctx.config, record), etag: object.etag };
  if (object.size !== record.size) throw sizeMismatch(record.size, object.size);
  if (!record.progress.checked) {
    const contentType = await checkContent(ctx, record, source);
    await verifyChecksum(ctx, lease, source, object);
    if (contentType !== record.contentType) await lease.update((current) => ({ ...current, contentType }));
  }
  const inspector = inspectorOf(ctx.config, record);
  await promote(ctx, lease, inspector === undefined ? source : await inspect(ctx, lease, inspector, source));
}

/** Everything between complete and ready. Each step can be repeated; a `Refusal` rejects the file. */
export async function runSteps(ctx: Context, lease: Lease, received: ReceivedBytes | undefined): Promise<void> {
  try {
    await checkAndCopy(ctx, lease, await seal(ctx, lease, received));
  } catch (error) {
    if (!(error instanceof SourceChanged)) throw error;
    await checkAndCopy(ctx, lease, await seal(ctx, lease, undefined));
  }
}
