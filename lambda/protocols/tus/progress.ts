import { Refusal } from '../../../protocol/refusal.js';
import type { ApiResponse } from '../../http/response.js';
import { fileUrl } from '../../uploads/model/download-urls.js';
import type { Context } from '../../uploads/model/ports.js';
import { isPiece, type UploadRecord } from '../../uploads/model/record.js';
import { awaitOutcome, completeUpload, requireAccepted } from '../../uploads/operations/complete-upload.js';
import { LOCKED } from './headers.js';

export function offsetOf({ transfer, size = 0 }: UploadRecord): number {
  return transfer.kind === 'staged' ? transfer.offset : size;
}

export function stillVerifying(): Refusal {
  const message = 'All bytes have arrived and are still being verified. Ask again with HEAD.';
  return new Refusal('unavailable', message, { status: LOCKED, retryAfter: 1 });
}

/** Clients take a full offset for success, so it is told only once the file is ready; anything else throws. */
export async function progressHeaders(ctx: Context, record: UploadRecord): Promise<ApiResponse['headers']> {
  const offset = offsetOf(record);
  if (offset !== record.size || isPiece(record)) {
    return { 'upload-offset': offset, 'upload-expires': new Date(record.expiresAt).toUTCString() };
  }
  const completed = record.status === 'ready' ? record : await completeUpload(ctx, undefined, record.id);
  const outcome = requireAccepted(await awaitOutcome(ctx, completed));
  if (outcome.status !== 'ready') throw stillVerifying();
  return { 'upload-offset': offset, 'upload-file-url': await fileUrl(ctx, outcome) };
}
