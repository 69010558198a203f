import type { AnnouncedStatus, UploadEventDetail } from '../../../protocol/backend.js';
import { saveRefunded } from '../limits/reservations.js';
import { chunkKey, temporaryKey, temporaryMultipart } from '../model/object-keys.js';
import { mapInParallel, waitForAll } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import { type Ended, isPiece } from '../model/record.js';
import { retryOnConflict, save } from '../model/record-store.js';
import { verifiedChecksum } from '../model/to-upload.js';
import { toAborted } from '../model/transitions.js';

function eventFor({ config }: Context, record: Ended, status: AnnouncedStatus): UploadEventDetail {
  const { id, owner, filename, contentType, metadata, size, ticketId } = record;
  const createdAt = new Date(record.createdAt).toISOString();
  const upload = { instance: config.instance, id, owner, filename, contentType, metadata, size, ticketId, createdAt };
  if (record.status === 'rejected') return { ...upload, status: 'rejected', error: record.error };
  if (record.status !== 'ready' && record.status !== 'deleted') return { ...upload, status: 'expired' };
  const file = {
    ...upload,
    bucket: config.bucket,
    key: record.key,
    size: record.size,
    checksum: verifiedChecksum(record),
  };
  if (record.status === 'deleted' && status === 'deleted') return { ...file, status, reason: record.reason };
  return { ...file, status: 'ready' };
}

async function announce(ctx: Context, record: Ended): Promise<void> {
  if (ctx.config.eventBus === undefined || record.unannounced.length === 0 || isPiece(record)) return;
  await ctx.announce(record.unannounced.map((status) => eventFor(ctx, record, status)));
}

/** Removes all that an ended upload has in the bucket, but a ready file. */
export async function removeBytes(ctx: Context, record: Ended): Promise<void> {
  const { config, objects, multiparts } = ctx;
  const wasPromoted = record.status === 'ready' || record.status === 'deleted';
  const multipart = temporaryMultipart(config, record);
  if (multipart && !wasPromoted) await multiparts.abort(multipart);
  if (record.transfer.kind === 'staged') {
    for await (const keys of objects.list(chunkKey(config, record.id, ''))) await objects.remove(keys);
  }
  // The source goes before the copy, so that a worker that has lost its lease cannot make the copy again.
  await objects.remove([temporaryKey(config, record)]);
  if (record.status === 'ready' || !record.progress) return;
  const { copyId } = record.progress;
  if (copyId !== undefined && !wasPromoted) await multiparts.abort({ key: record.key, id: copyId });
  await objects.remove([record.key]);
}

async function dropSources(ctx: Context, { id, transfer, status }: Ended): Promise<void> {
  if (transfer.kind !== 'concatenated' || status === 'aborted') return;
  await mapInParallel([...new Set(transfer.sources.map((source) => source.id))], 8, (sourceId) =>
    retryOnConflict(async () => {
      const source = await ctx.records.get(sourceId);
      if (source?.status !== 'uploading') return true;
      const dropped = await save(ctx, source, toAborted(source, id));
      return dropped && cleanUp(ctx, dropped);
    }),
  );
}

/** Does what an ended upload still owes. Every step can be repeated, and `dueAt` stays until all are done. */
export async function cleanUp(ctx: Context, record: Ended): Promise<Ended> {
  const { ticketId, status } = record;
  const freesSlot = record.holdsSlot && ticketId !== undefined && status !== 'ready' && status !== 'deleted';
  await waitForAll([
    announce(ctx, record),
    removeBytes(ctx, record),
    dropSources(ctx, record),
    freesSlot ? ctx.tickets.freeSlot(ticketId, record.id) : undefined,
  ]);
  const saved =
    record.status === 'ready'
      ? await save(ctx, record, { ...record, unannounced: [], dueAt: record.claimBy })
      : await saveRefunded(ctx, record, { ...record, unannounced: [], dueAt: undefined });
  return saved ?? record;
}

/** For callers whose answer is already true, whether or not the tidying works now. */
export async function tryCleanUp(ctx: Context, record: Ended): Promise<Ended> {
  try {
    return await cleanUp(ctx, record);
  } catch (error) {
    ctx.telemetry.fault('Tidying is left to the sweep', error, { uploadId: record.id, owner: record.owner });
    return record;
  }
}

export function needsCleanup(record: Ended): boolean {
  return record.status === 'ready' ? record.unannounced.length > 0 : record.dueAt !== undefined;
}
