import type { CreateRequest, DeclaredChecksum, TargetMethod } from '../../protocol/wire.js';
import { uploadPath } from '../api/api.js';
import type { ResumeEntry } from '../resume/resume-entry.js';
import { ignore } from '../support/signals.js';
import { ABORT_TIMEOUT_MS } from '../support/tuning.js';
import type { ProgressMeter } from './progress-meter.js';
import type { Shared } from './shared.js';
import type { Source } from './source.js';

/** What one upload keeps across pauses and retries. */
export interface Job extends Shared {
  source: Source;
  meter: ProgressMeter;
  /** What the caller declared. */
  request: CreateRequest;
  partSize: number;
  /** How it is sent, if it has one part. */
  method: TargetMethod;
  id?: string;
  /** The id of an upload that has ended. */
  lastId?: string;
  /** Kept until create has answered, so that asking again cannot make a second upload. */
  requestId?: string;
  entry?: ResumeEntry;
  /** What complete declares. */
  checksum?: DeclaredChecksum;
}

/** Parts the job from its upload, so that its next run creates a new one. */
export async function forgetUpload(job: Job): Promise<void> {
  const { id } = job;
  job.lastId = id ?? job.lastId;
  job.id = job.requestId = undefined;
  await job.entry?.drop(id);
}

/** A failed job unlocks its entry. If another has resumed the upload since, it is no longer this job's. */
export async function relockEntry(job: Job): Promise<void> {
  if (!job.entry || (await job.entry.lock())) return;
  job.entry = undefined;
  await forgetUpload(job);
}

/** If the service cannot be told, its sweep removes the upload when it expires. */
export async function abortUpload(job: Job): Promise<void> {
  await relockEntry(job);
  const { id, api } = job;
  await forgetUpload(job);
  if (id) await api.call('DELETE', uploadPath(id), AbortSignal.timeout(ABORT_TIMEOUT_MS)).catch(ignore);
}
