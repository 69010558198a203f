import type { CreatedUpload, CreateRequest, StoredPart, Upload } from '../../protocol/wire.js';
import { complete, waitUntilReady } from '../api/wait-until-ready.js';
import { hasCode } from '../errors.js';
import { abortUpload, type Job } from '../job/job.js';
import type { Part } from '../job/source.js';
import { toHex } from '../platform/hash.js';
import { type Parts, readParts, weightOf } from '../reading/read-parts.js';
import { sendMissingParts } from '../sending/send-missing-parts.js';
import { partRequest } from '../sending/targets.js';
import type { ReadyUpload } from '../types.js';
import { findEarlierUpload } from './find-earlier-upload.js';

/** The `requestId` is saved first, so that a run that dies during the call leaves an upload that the next finds. */
async function create(job: Job, details: Partial<CreateRequest>, signal: AbortSignal): Promise<CreatedUpload> {
  job.requestId ??= toHex(crypto.getRandomValues(new Uint8Array(16)));
  const { requestId, partSize, method, entry } = job;
  const request = { ...job.request, ...details, requestId, partSize, method };
  if (!request.checksum?.value || request.size === undefined) request.deduplicate = undefined;
  await entry?.save({ id: '', requestId });
  const upload = await job.creates.call(request, request.size ?? partSize, signal);
  job.id = upload.id;
  job.requestId = undefined;
  await entry?.save({ id: upload.id });
  return upload;
}

/** Whether an upload that an earlier run created can still become the bytes that the source has now. */
async function fitsSource(
  job: Job,
  upload: Upload,
  size: number | undefined,
  parts: Parts,
  whole: boolean,
): Promise<boolean> {
  if (upload.size !== size || !/uploading|processing|failed|ready/.test(upload.status)) return false;
  const declared = upload.checksum?.value;
  if (!declared || job.request.checksum) return true;
  // Comparing a long stream would use it up.
  return (whole || !!parts.count) && declared === (await parts.checksum()).value;
}

/**
 * The one path of every upload: read, hash, create or resume, sign, send, complete. A small file is an upload of one
 * part, completed in a batch. It starts from whatever the service holds, so a pause or a failure is mended by
 * running it again. Undefined means that an earlier upload was given up, and the next run starts afresh.
 * The caller aborts the signal afterwards, which gives back all that the run holds.
 */
export async function runUpload(job: Job, signal: AbortSignal): Promise<ReadyUpload | undefined> {
  const { api, request, meter, creates, completes } = job;
  const { file } = job.source;
  const small = file && (request.size as number) <= job.partSize;
  // Either answer has a browser connect to the bucket. A small file is hashed too soon to gain from warming create.
  (small ? completes : creates).warmUp();
  const admission = await job.scheduler.work(signal, weightOf(job));
  if (small) {
    if (!job.id) creates.expect(signal);
    completes.expect(signal);
  }

  let [found, stored = new Map<number, StoredPart>()] = await findEarlierUpload(job, signal);
  const resumed = job.id ?? job.requestId;
  job.partSize = found?.partSize ?? job.partSize;
  for (const { partNumber, size } of stored.values()) meter.set(partNumber, size);
  const parts = await readParts(job, stored, admission, signal);
  meter.start('uploading');
  // Create signs a file's first parts, which fill the link until more are signed. A stream's second may be slow to come.
  if (file) await parts.at(1);
  const first = (await parts.at(0)) as Part;
  const whole = parts.count === 1 || !!first.last;
  const size = whole ? first.size : request.size;
  // Reading goes on during create, but not so far that it slows the start.
  parts.at(2);

  try {
    if (!found) {
      const known = whole || (request.deduplicate && file);
      const checksum = request.checksum ?? (known ? await parts.checksum() : { algorithm: 'sha256-parts' as const });
      if (!small) await creates.warmUp();
      found = await create(job, { size, checksum, parts: parts.hashed.slice(0, 3).map(partRequest) }, signal);
    }
  } catch (error) {
    // The saved `requestId` was for other bytes.
    if (!resumed || !hasCode(error, 'wrong_state')) throw error;
  }
  if (!found || (resumed && !(await fitsSource(job, found, size, parts, whole)))) {
    await abortUpload(job);
    return undefined;
  }

  const { parts: targets = [], ...upload } = found;
  const { id, status } = upload;
  if (status === 'uploading') {
    // A listener learns here that the task has an id.
    meter.start(status);
    // A file is hashed ahead of the network, since only the digests are kept.
    parts.at(parts.count);
    await sendMissingParts(job, parts, whole, targets, signal);
    job.checksum = await parts.checksum();
  }
  signal.throwIfAborted();
  admission();
  meter.start('verifying');
  if (/processing|ready/.test(status)) return waitUntilReady(api, upload, signal);
  // Without a size, the list tells the service where the stream ended, even if an earlier run stored more.
  const listed = size === undefined ? parts.hashed.map(({ partNumber }) => ({ partNumber })) : undefined;
  const answer = whole
    ? completes.call({ id }, first.size, signal)
    : complete(api, id, { checksum: job.checksum, size: meter.total, parts: listed }, signal);
  return waitUntilReady(api, await answer, signal);
}
