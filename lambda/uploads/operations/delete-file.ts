import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import { save } from '../limits/save-record.js';
import type { Context } from '../model/ports.js';
import type { Caller, Deleted, Ended, UploadRecord } from '../model/record.js';
import { hasEnded } from '../model/record.js';
import { findUpload, retryOnConflict, wrongState } from '../model/record-store.js';
import { toAborted, toDeleted } from '../model/transitions.js';

/** `changes` are saved with the deletion. */
async function deleteWith(ctx: Context, caller: Caller, id: string, changes: Partial<Deleted>): Promise<void> {
  const record = await retryOnConflict(async () => {
    const found = await findUpload(ctx, caller, id);
    if (found.status === 'deleted') return found;
    if (found.status !== 'ready') throw wrongState(found, 'have its file deleted');
    if (found.locked) throw new Refusal('forbidden', 'This file is in use, and only the application can delete it.');
    return save(ctx, found, { ...toDeleted(found, 'requested'), ...changes });
  });
  if (needsCleanup(record)) await cleanUp(ctx, record);
}

export function deleteFile(ctx: Context, caller: Caller, id: string): Promise<void> {
  return deleteWith(ctx, caller, id, {});
}

/** Deletes a file, locked or not, or aborts an upload at any stage. Undefined if somebody else wrote first. */
export async function endUpload(ctx: Context, record: UploadRecord): Promise<Ended | undefined> {
  if (record.status === 'ready') return save(ctx, record, toDeleted(record, 'requested'));
  return hasEnded(record) ? record : save(ctx, record, toAborted(record));
}

/** The back end's delete. */
export async function removeUpload(ctx: Context, caller: Caller | undefined, id: string): Promise<void> {
  const record = await retryOnConflict(async () => endUpload(ctx, await findUpload(ctx, caller, id)));
  if (needsCleanup(record)) await cleanUp(ctx, record);
}

/** Deletes a file that its client was never told of. Unlike any other, it gives back its place under an upload link. */
export function withdrawFile(ctx: Context, caller: Caller, id: string): Promise<void> {
  return deleteWith(ctx, caller, id, { maxFiles: undefined });
}
