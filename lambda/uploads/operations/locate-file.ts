import { Refusal } from '../../../protocol/refusal.js';
import { signedDownloadUrl } from '../model/download-urls.js';
import type { BasicContext } from '../model/ports.js';
import type { UploadRecord } from '../model/record.js';
import { wrongState } from '../model/record-store.js';
/** A signed download of a ready file. */
export function locateFile(ctx: BasicContext, record: UploadRecord, expiresIn?: number): Promise<string> {
  if (record.status === 'ready') return signedDownloadUrl(ctx, record, expiresIn);
  if (record.status === 'deleted') throw new Refusal('not_found', 'This file has been deleted.');
  throw wrongState(record, 'be downloaded');
}
