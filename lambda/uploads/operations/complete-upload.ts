import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_PART_RUNS } from '../../../protocol/limits.js';
import { countParts } from '../../../protocol/parts.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { CompleteRequest, DeclaredChecksum, PartRun, StoredPart } from '../../../protocol/wire.js';
import { sizeMismatch, sizeRefusal } from '../limits/size-limits.js';
import { normalizeChecksum } from '../model/checksums.js';
import { unevenRuns } from '../model/part-sizes.js';
import type { Context } from '../model/ports.js';
import type { Caller, Processing, Ready, Uploading, UploadRecord } from '../model/record.js';
import { findUpload, isOutOfTime, retryOnConflict, wrongState } from '../model/record-store.js';
import { isOverdue, toProcessing } from '../model/transitions.js';
import { processOrEnqueue, reject } from '../processing/process-upload.js';
import { claimPieces } from '../receiving/claim-pieces.js';
import { findReceivedBytes } from '../receiving/find-received-bytes.js';

/** Two declarations that disagree are the caller's slip, not the file's fault, so the upload stays as it is. */
function checkAgreement(record: UploadRecord, { size, checksum }: CompleteRequest): void {
  if (size !== undefined && record.size !== undefined && size !== record.size) {
    throw new Refusal('size_mismatch', `This upload's size is ${record.size}; received ${size}.`);
  }
  const known = record.checksum;
  if (!checksum) return;
  if (!known && record.status !== 'uploading') {
    throw new Refusal('wrong_state', 'This upload was completed without a checksum, so one cannot be checked now.');
  }
  if (known && known.algorithm !== checksum.algorithm) {
    throw invalid(`checksum.algorithm was declared as ${known.algorithm}; received ${checksum.algorithm}.`);
  }
  if (known?.value !== undefined && checksum.value !== undefined && known.value !== checksum.value) {
    throw new Refusal(
      'checksum_mismatch',
      `checksum.value was declared as ${known.value}; received ${checksum.value}.`,
    );
  }
}

function finalChecksum(record: Uploading, request: CompleteRequest): DeclaredChecksum | undefined {
  const checksum = record.checksum?.value === undefined ? (request.checksum ?? record.checksum) : record.checksum;
  if (!checksum || checksum.value !== undefined) return checksum;
  throw invalid(`checksum.value is required: ${checksum.algorithm} was declared, and no value yet.`);
}

/** Only `sha256-parts` cannot do without the parts' boundaries. */
function runsToKeep(parts: StoredPart[], partSize: number, checksum?: DeclaredChecksum): PartRun[] | undefined {
  const runs = unevenRuns(
    parts.map((part) => part.size),
    partSize,
  );
  if (!runs || runs.length <= MAX_PART_RUNS) return runs;
  if (checksum?.algorithm !== 'sha256-parts') return undefined;
  throw invalid(`With sha256-parts the part size may change at most ${MAX_PART_RUNS} times; it did ${runs.length}.`);
}

async function begin(ctx: Context, record: Uploading, request: CompleteRequest): Promise<UploadRecord | undefined> {
  const received = await findReceivedBytes(ctx, record, request);
  const { size, parts, object } = received;
  const declaredSize = record.size ?? request.size ?? size;
  const refusal = declaredSize === size ? sizeRefusal(record, size, 'size_mismatch') : sizeMismatch(declaredSize, size);
  const reason = refusal ?? (await claimPieces(ctx, record));
  if (reason) return reject(ctx, record, reason);
  const checksum = finalChecksum(record, request);
  const next: Processing = {
    ...toProcessing(record, size, { startedAt: Date.now(), etag: object?.etag }),
    checksum,
    partCount: parts?.length ?? record.partCount ?? countParts(size, record.partSize),
    partRuns: parts && runsToKeep(parts, record.partSize, checksum),
  };
  return processOrEnqueue(ctx, record, next, received);
}

/** Whoever asks about stalled work restarts it, so that a crash does not wait for the sweep. */
function restartIfStalled(ctx: Context, record: UploadRecord): Promise<UploadRecord | undefined> | UploadRecord {
  return record.status === 'processing' && record.dueAt <= Date.now() ? processOrEnqueue(ctx, record, record) : record;
}

/** Can be repeated and raced. Answers the record in whatever state it has reached. */
export function completeUpload(
  ctx: Context,
  caller: Caller | undefined,
  id: string,
  sent: CompleteRequest = {},
): Promise<UploadRecord> {
  const request = { ...sent, checksum: normalizeChecksum(sent.checksum) };
  return retryOnConflict(async () => {
    const record = await findUpload(ctx, caller, id);
    if (isOverdue(record) || !['uploading', 'processing', 'failed', 'ready'].includes(record.status)) return record;
    checkAgreement(record, request);
    if (record.status === 'failed')
      return processOrEnqueue(ctx, record, toProcessing(record, record.size, record.progress));
    if (record.status !== 'uploading') return restartIfStalled(ctx, record);
    try {
      return await begin(ctx, record, request);
    } catch (error) {
      // The bytes may be gone only because another caller has completed the upload.
      if (error instanceof Refusal && (await findUpload(ctx, caller, id)).revision !== record.revision)
        return undefined;
      throw error;
    }
  });
}

/** Waits for processing to end, as long as the invocation allows. */
export async function awaitOutcome(ctx: Context, started: UploadRecord): Promise<UploadRecord> {
  let record = started;
  for (let pauseMs = 50; record.status === 'processing' && !isOutOfTime(ctx); pauseMs = Math.min(pauseMs * 1.5, 500)) {
    await sleep(pauseMs);
    record = await retryOnConflict(async () => restartIfStalled(ctx, await findUpload(ctx, undefined, started.id)));
  }
  return record;
}

/** Throws the reason why a completed upload is not, and will not become, a file. */
export function requireAccepted(record: UploadRecord): Ready | Processing {
  if (record.status === 'ready' || record.status === 'processing') return record;
  if ('error' in record && !isOverdue(record)) throw new Refusal(record.error.code, record.error.message);
  throw wrongState(record, 'be completed');
}

/** For the other protocols, whose clients take any 2xx to mean that the file is there. */
export async function completeAndWait(
  ctx: Context,
  caller: Caller,
  id: string,
  request?: CompleteRequest,
): Promise<Ready> {
  const record = requireAccepted(await awaitOutcome(ctx, await completeUpload(ctx, caller, id, request)));
  if (record.status === 'ready') return record;
  const message = `Upload ${id} has arrived and is still being verified. Ask again; do not send it again.`;
  throw new Refusal('unavailable', message, { retryAfter: 1 });
}
