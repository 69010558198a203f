import type { PartPage, StoredPart, Upload } from '../protocol/wire.js';
import { uploadPath } from './api.js';
import { hasCode } from './errors.js';
import { hashParts } from './file-parts.js';
import { complete, untilReady } from './finish.js';
import { hash } from './hash.js';
import { forget, type Job } from './job.js';
import { type Body, sizeOf } from './platform.js';
import type { ReadyUpload } from './types.js';

export interface OpenUpload {
  upload: Upload;
  stored: Map<number, StoredPart>;
}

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
  );
}

async function listParts({ engine }: Job, id: string, signal: AbortSignal): Promise<Map<number, StoredPart>> {
  const stored = new Map<number, StoredPart>();
  for (let query = ''; ; ) {
    const page = await engine.api.call<PartPage>('GET', uploadPath(id, `/parts${query}`), undefined, signal);
    for (const part of page.parts) stored.set(part.partNumber, part);
    if (!page.cursor) return stored;
    query = `?cursor=${encodeURIComponent(page.cursor)}`;
  }
}

async function holdsFile({ engine }: Job, upload: ReadyUpload, file: Body, signal: AbortSignal): Promise<boolean> {
  const { algorithm, value } = upload.checksum;
  if (algorithm === 'none') return false;
  if (algorithm !== 'sha256-parts') return value === (await hash(engine, file, signal, algorithm));
  return value === (await hashParts(engine, file, upload.partSize, new Map(), signal).checksum());
}

/** Finds out what became of the job's earlier upload. Undefined means that a new one is needed. */
export async function reopen(job: Job, file: Body, signal: AbortSignal): Promise<OpenUpload | ReadyUpload | undefined> {
  const { id } = job;
  if (!id) return undefined;
  try {
    let upload = await job.engine.api.call<Upload>('GET', uploadPath(id), undefined, signal);
    if (upload.size === sizeOf(file)) {
      if (upload.status === 'uploading') return { upload, stored: await listParts(job, id, signal) };
      if (upload.status === 'failed') upload = await complete(job.engine.api, id, {}, signal);
      const ready = await untilReady(job.engine.api, upload, signal);
      if (await holdsFile(job, ready, file, signal)) return ready;
    }
  } catch (error) {
    if (!isLost(error) && !hasCode(error, 'invalid_request')) throw error;
  }
  await forget(job);
  return undefined;
}
