import type { CreatedUpload, StoredPart, Upload } from '../../protocol/wire.js';
import { uploadPath } from '../api/api.js';
import { listParts } from '../api/list-parts.js';
import { hasCode } from '../errors.js';
import { forgetUpload, type Job, relockEntry } from '../job/job.js';
import { openResumeEntry } from '../resume/resume-entry.js';
import type { BlobLike } from '../types.js';

/** Only one that was just created comes with targets. */
type FoundUpload = Upload & Partial<CreatedUpload>;

/** Whether the upload itself is beyond saving, so that only a new one can help. */
export function isLost(error: unknown): boolean {
  return hasCode(
    error,
    'not_found',
    'expired',
    'wrong_state',
    'checksum_mismatch',
    'size_mismatch',
    'type_not_allowed',
    'too_large',
    'content_rejected',
    'source_changed',
  );
}

/** The upload of an earlier run, page or process, if the service still has it, and the parts that it holds. */
export async function findEarlierUpload(
  job: Job,
  signal: AbortSignal,
): Promise<[FoundUpload?, Map<number, StoredPart>?]> {
  const { api, store } = job;
  await relockEntry(job);
  if (store && !job.entry) {
    const file = job.source.file as Partial<BlobLike & File> | undefined;
    job.entry = await openResumeEntry(store, api, job.platform, [job.request, file?.path ?? file?.webkitRelativePath]);
    const saved = await job.entry?.load();
    job.id ??= saved?.id || undefined;
    job.requestId ??= saved?.requestId;
  }
  try {
    if (job.id) {
      const upload = await api.call<Upload>('GET', uploadPath(job.id), signal);
      return upload.status === 'uploading' ? [upload, await listParts(api, job.id, signal)] : [upload];
    }
  } catch (error) {
    if (!isLost(error) && !hasCode(error, 'invalid_request')) throw error;
    await forgetUpload(job);
  }
  return [];
}
