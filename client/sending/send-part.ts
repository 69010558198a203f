import { startAttempts } from '../api/attempts.js';
import { listParts } from '../api/list-parts.js';
import { transientCode, UploadError } from '../errors.js';
import type { Job } from '../job/job.js';
import type { Part } from '../job/source.js';
import type { Body, StorageAnswer } from '../platform/platform.js';
import { requireUnchanged } from '../reading/read-parts.js';
import { MAX_REFUSALS } from '../support/tuning.js';
import type { GetTarget } from './targets.js';

function refusal({ status, text }: StorageAnswer): UploadError {
  const [code = '', message = ''] = ['Code', 'Message'].map((tag) => text.match(`<${tag}>([^<]*)`)?.[1]);
  return new UploadError(
    transientCode(status) ?? (code === 'BadDigest' ? 'checksum_mismatch' : 'storage_refused'),
    `The bucket answered ${status} ${code} ${message}`.trim(),
    { status },
  );
}

/** Sends a part until the bucket has it. `whole` says that it is the file's only one. */
export async function sendPart(
  job: Job,
  part: Part,
  whole: boolean,
  getTarget: GetTarget,
  signal: AbortSignal,
): Promise<void> {
  const { meter } = job;
  const { partNumber, size } = part;
  const { watch, backOff } = startAttempts(job.settings, job.bucket);

  async function attempt(onFlowing: () => void, alternateUrl?: string): Promise<void> {
    // Signed before a connection was taken, and again only if the wait for one outlasted the URL.
    const target = await getTarget(part);
    const answer = await watch(
      (cut, moved) =>
        job.platform.send({ ...target, url: alternateUrl ?? target.url }, part.body as Body, cut, (bytes) => {
          moved();
          if (bytes) onFlowing();
          if (!cut.aborted) meter.sent(partNumber, bytes);
        }),
      signal,
    );
    if (answer.status >= 300) throw refusal(answer);
    // A proxy may have answered in the bucket's place. Complete would tell, but too late for a part of a stream.
    if (job.source.file || whole || (answer.etag && !answer.text)) return;
    if (!(await listParts(job.api, job.id as string, signal)).has(partNumber)) throw refusal(answer);
  }

  for (let refusals = 0, renew = false; ; ) {
    const target = await getTarget(part, renew);
    try {
      await job.useConnection(whole ? size : 0, target.alternateUrl, signal, attempt);
      // Reported at once, since nothing may move for a while after it.
      return meter.sent(partNumber, size, 0);
    } catch (error) {
      const { status, retryable } = error as UploadError;
      meter.set(partNumber, 0);
      signal.throwIfAborted();
      // A browser reports a file that is gone as a network failure; reading it tells the two apart.
      await requireUnchanged(job, part, signal);
      // After no answer at all, signing again is what waits out an outage, without using up this part's retries.
      renew = !status || !retryable;
      if (retryable || !status || ++refusals > MAX_REFUSALS) await backOff(error, signal);
    }
  }
}
