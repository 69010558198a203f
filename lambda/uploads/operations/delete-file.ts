import { Refusal } from '../../../protocol/refusal.js';
import { cleanUp, needsCleanup } from '../cleanup/clean-up-upload.js';
import { signedDownloadUrl } from '../model/download-urls.js';
import type { BasicContext, Context } from '../model/ports.js';
import type { Caller, UploadRecord } from '../model/record.js';
import { findUpload, retryOnConflict, save, wrongState } from '../model/record-store.js';
import { toDeleted } from '../model/transitions.js';

export function locateFile(ctx: BasicContext, record: UploadRecord): Promise<string> {
  if (record.status === 'ready') return signedDownloadUrl(ctx, record);
  if (record.status === 'deleted') throw new Refusal('not_found', 'This file has been deleted.');
  throw wrongState(record, 'be downloaded');
}

export async function deleteFile(ctx: Context, caller: Caller, id: string): Promise<void> {
  const record = await retryOnConflict(async () => {
    const found = await findUpload(ctx, caller, id);
    if (found.status === 'deleted') return found;
    if (found.status !== 'ready') throw wrongState(found, 'have its file deleted');
    return save(ctx, found, toDeleted(found, 'requested'));
  });
  if (needsCleanup(record)) await cleanUp(ctx, record);
}
