import type { AnnouncedStatus, UploadEventDetail } from '../../../protocol/backend.js';
import type { Context } from '../model/ports.js';
import type { Ended } from '../model/record.js';
import { verifiedChecksum } from '../model/to-upload.js';

function eventFor({ config }: Context, record: Ended, status: AnnouncedStatus): UploadEventDetail {
  const { id, owner, kind, filename, contentType, metadata, size, ticketId } = record;
  const createdAt = new Date(record.createdAt).toISOString();
  const upload = {
    instance: config.instance,
    id,
    owner,
    kind,
    filename,
    contentType,
    metadata,
    size,
    ticketId,
    createdAt,
  };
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

/** Sends the events that an ended upload still owes. */
export async function announce(ctx: Context, record: Ended): Promise<void> {
  if (ctx.config.eventBus === undefined || record.unannounced.length === 0) return;
  await ctx.announce(record.unannounced.map((status) => eventFor(ctx, record, status)));
}
