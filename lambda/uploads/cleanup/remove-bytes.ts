import { chunkKey, snapshotKey, temporaryKey, temporaryMultipart } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import type { Ended } from '../model/record.js';
/** Removes all that an ended upload has in the bucket, but a ready file. */
export async function removeBytes(ctx: Context, record: Ended): Promise<void> {
  const { config, objects, multiparts } = ctx;
  const wasPromoted = record.status === 'ready' || record.status === 'deleted';
  const multipart = temporaryMultipart(config, record);
  const wasSealed = wasPromoted && record.size > 0;
  if (multipart && !wasSealed) await multiparts.abort(multipart);
  if (record.transfer.kind === 'staged') {
    for await (const keys of objects.list(chunkKey(config, record.id, ''))) await objects.remove(keys);
  }
  // The source goes before the copy, so that a worker that has lost its lease cannot make the copy again.
  await objects.remove([temporaryKey(config, record), ...(record.hasSnapshot ? [snapshotKey(config, record.id)] : [])]);
  if (record.status === 'ready' || !record.progress) return;
  const { copyId } = record.progress;
  if (copyId !== undefined && !wasPromoted) await multiparts.abort({ key: record.key, id: copyId });
  await objects.remove([record.key]);
}
