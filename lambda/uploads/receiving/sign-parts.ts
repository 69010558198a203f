import { MAX_PART_SIZE, MIN_PART_SIZE } from '../../../protocol/limits.js';
import { countParts, partRange } from '../../../protocol/parts.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { PartRequest, Target, TargetMethod } from '../../../protocol/wire.js';
import { tooLarge } from '../limits/size-limits.js';
import { requireDigest } from '../model/checksums.js';
import { temporaryKey } from '../model/object-keys.js';
import type { BasicContext, Digest, SignedRequest } from '../model/ports.js';
import { type BaseRecord, multipartIdOf, type UploadRecord } from '../model/record.js';
import { requireOpen } from '../model/record-store.js';

interface CheckedPart {
  partNumber: number;
  size?: number;
  digest?: Digest;
}

function sizeOf(record: BaseRecord, { partNumber, size }: PartRequest): number | undefined {
  const { partCount, maxSize } = record;
  if (partCount !== undefined && partNumber > partCount) {
    throw invalid(`partNumber may be at most ${partCount} for this upload; received ${partNumber}.`);
  }
  if (record.size !== undefined && partCount !== undefined) {
    const { start, end } = partRange(record.size, partCount === 1 ? record.size : record.partSize, partNumber);
    if (size === undefined || size === end - start) return end - start;
    throw invalid(`Part ${partNumber} of this upload has ${end - start} bytes; received size ${size}.`);
  }
  if (partNumber > countParts(maxSize, MIN_PART_SIZE)) {
    throw new Refusal('too_large', `Part ${partNumber} lies past the largest allowed size, ${maxSize} bytes.`);
  }
  const largest = Math.min(maxSize, MAX_PART_SIZE);
  if (size !== undefined && size > largest) throw tooLarge(size, largest);
  return size;
}

function digestOf({ transfer, checksum }: BaseRecord, { partNumber, sha256 }: PartRequest): Digest | undefined {
  if (transfer.kind === 'single' && checksum?.value !== undefined && checksum.algorithm !== 'sha256-parts') {
    return { algorithm: checksum.algorithm, value: checksum.value };
  }
  const field = `sha256 of part ${partNumber}`;
  if (sha256 !== undefined) return { algorithm: 'sha256', value: requireDigest('sha256', sha256, field) };
  if (transfer.kind === 'multipart' && checksum?.algorithm === 'sha256-parts') {
    throw invalid(`${field} is required, since this upload uses sha256-parts.`);
  }
  return undefined;
}

export function checkParts(record: BaseRecord, parts: PartRequest[]): CheckedPart[] {
  return parts.map((part) => ({
    partNumber: part.partNumber,
    size: sizeOf(record, part),
    digest: digestOf(record, part),
  }));
}

export function requireSignedTransfer({ transfer }: BaseRecord): void {
  if (transfer.kind !== 'single' && transfer.kind !== 'multipart') {
    throw new Refusal('wrong_state', 'This upload takes its bytes through tus, not in signed parts.');
  }
}

export function unfinishedCreate(): Refusal {
  return new Refusal('wrong_state', 'The creation of this upload did not finish. Create it again.');
}

/** `method` matters only to a one-request upload: S3 takes parts by PUT alone. */
export async function signParts(
  { config, signer }: BasicContext,
  found: UploadRecord,
  parts: PartRequest[],
  method: TargetMethod = 'PUT',
): Promise<Target[]> {
  const record = requireOpen(found, 'take more parts');
  requireSignedTransfer(record);
  const key = temporaryKey(config, record);
  const expiresIn = Math.max(1, Math.min(config.urlExpirySeconds, Math.ceil((record.expiresAt - Date.now()) / 1000)));

  const sign = ({ partNumber, size, digest }: CheckedPart): Promise<SignedRequest> => {
    if (record.transfer.kind === 'multipart') {
      const multipartId = multipartIdOf(record);
      if (multipartId === undefined) throw unfinishedCreate();
      return signer.put({ key, expiresIn, size, digest, part: { multipartId, partNumber } });
    }
    if (method === 'PUT') return signer.put({ key, expiresIn, size, digest });
    const maxSize = size ?? Math.min(record.maxSize, record.quota?.room ?? record.maxSize);
    return signer.post({ key, expiresIn, digest, minSize: size ?? record.minSize, maxSize });
  };
  return Promise.all(
    checkParts(record, parts).map(async (part) => ({ partNumber: part.partNumber, ...(await sign(part)) })),
  );
}
