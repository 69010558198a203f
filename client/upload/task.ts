import { hasCode, UploadError, wrapError } from '../errors.js';
import { abortUpload, forgetUpload, type Job } from '../job/job.js';
import { ignore, onAbort } from '../support/signals.js';
import { MAX_RESTARTS } from '../support/tuning.js';
import type { ReadyUpload, UploadTask } from '../types.js';
import { isLost } from './find-earlier-upload.js';
import { runUpload } from './run-upload.js';

/** Drives one upload through pauses, failures and cancellation. */
export function startTask(job: Job, signal?: AbortSignal): UploadTask {
  const { source, meter } = job;
  let state: 'running' | 'paused' | 'failed' | 'ended' = 'running';
  let controller: AbortController | undefined;
  let wake: (() => void) | undefined;
  let fail: (error: UploadError) => void;
  let driving: Promise<void>;
  let done: Promise<ReadyUpload>;
  let cancelling: Promise<void> = Promise.resolve();
  let stopListening: () => void = ignore;

  async function runToEnd(): Promise<ReadyUpload | undefined> {
    // Lets the caller pause or cancel before anything has happened.
    await undefined;
    for (let restarts = 0; state !== 'ended'; ) {
      if (state === 'paused') {
        // The same file, chosen again in the meantime, carries on from here.
        if (source.file) job.entry?.unlock();
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      controller = new AbortController();
      try {
        const upload = await runUpload(job, controller.signal);
        if (upload) return upload;
      } catch (error) {
        if (controller.signal.aborted) continue;
        if (!hasCode(error, 'source_changed', 'parts_missing') || restarts++ >= MAX_RESTARTS) throw error;
      } finally {
        // Stops what runs ahead or beside, and gives back the run's slots.
        controller.abort();
      }
    }
    return undefined;
  }

  async function drive(resolve: (upload: ReadyUpload) => void): Promise<void> {
    try {
      const upload = await runToEnd();
      if (!upload) return;
      state = 'ended';
      await forgetUpload(job);
      release();
      resolve(upload);
    } catch (cause) {
      const error = wrapError(cause, 'unexpected', 'The upload failed');
      const createRefused = !job.id && (error.status === 400 || error.status === 403);
      // Nothing can resume these, so their parts and their share of the quota are given back now.
      if (isLost(error) || createRefused || (!source.file && meter.phase !== 'verifying')) await abortUpload(job);
      release();
      if (state !== 'ended') state = 'failed';
      fail(error);
    }
  }

  function release(): void {
    stopListening();
    source.close?.();
    job.entry?.unlock();
  }

  function begin(): void {
    state = 'running';
    done = new Promise((resolve, reject) => {
      fail = reject;
      driving = drive(resolve);
    });
    // A caller who cancels need not await `done`.
    done.catch(ignore);
    stopListening = onAbort(signal, cancel);
  }

  function cancel(): Promise<void> {
    if (state !== 'ended') {
      state = 'ended';
      controller?.abort();
      wake?.();
      fail(new UploadError('cancelled', 'The upload was cancelled', { cause: signal?.reason }));
      cancelling = driving.then(() => abortUpload(job)).then(release);
    }
    return cancelling;
  }

  begin();
  return {
    get done() {
      return done;
    },
    get id() {
      return job.id ?? job.lastId;
    },
    get receipt() {
      const { id, checksum, entry } = job;
      return id && meter.phase === 'verifying' ? { id, checksum, storeKey: entry?.key } : undefined;
    },
    pause() {
      if (state !== 'running' || meter.phase === 'verifying') return;
      state = 'paused';
      controller?.abort();
    },
    resume() {
      if (state !== 'paused') return;
      state = 'running';
      wake?.();
    },
    cancel,
    retry() {
      if (state === 'failed' && source.file) {
        meter.phase = 'uploading';
        begin();
      }
      return done;
    },
  };
}
