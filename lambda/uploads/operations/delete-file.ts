import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import { save } from '../limits/save-record.js';
import { signedDownloadUrl } from '../model/download-urls.js';
import type { BasicContext, Context } from '../model/ports.js';
import type { Caller, Deleted, UploadRecord } from '../model/record.js';
import { findUpload, retryOnConflict, wrongState } from '../model/record-store.js';
import { toDeleted } from '../model/transitions.js';

export function locateFile(ctx: BasicContext, record: UploadRecord): Promise<string> {
  if (record.status === 'ready') return signedDownloadUrl(ctx, record);
  if (record.status === 'deleted') throw new Refusal('not_found', 'This file has been deleted.');
  throw wrongState(record, 'be downloaded');
}

/** `changes` are saved with the deletion. */
async function deleteWith(ctx: Context, caller: Caller, id: string, changes: Partial<Deleted>): Promise<void> {
  const record = await retryOnConflict(async () => {
    const found = await findUpload(ctx, caller, id);
    if (found.status === 'deleted') return found;
    if (found.status !== 'ready') throw wrongState(found, 'have its file deleted');
    return save(ctx, found, { ...toDeleted(found, 'requested'), ...changes });
  });
  if (needsCleanup(record)) await cleanUp(ctx, record);
}

export function deleteFile(ctx: Context, caller: Caller, id: string): Promise<void> {
  return deleteWith(ctx, caller, id, {});
}

/** Deletes a file that its client was never told of. Unlike any other, it gives back its place under an upload link. */
export function withdrawFile(ctx: Context, caller: Caller, id: string): Promise<void> {
  return deleteWith(ctx, caller, id, { maxFiles: undefined });
}
