import { MAX_PART_SIZE, MIN_PART_SIZE } from '../../../protocol/limits.js';
import { countParts, partRange } from '../../../protocol/parts.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { PartRequest, PartRun } from '../../../protocol/wire.js';
import { tooLarge } from '../limits/size-limits.js';
import { requireDigest } from '../model/checksums.js';
import { fromRuns, toRuns } from '../model/part-sizes.js';
import type { Digest } from '../model/ports.js';
import type { BaseRecord, Uploading } from '../model/record.js';

const MAX_SIGNED_RUNS = 500;

export interface CheckedPart {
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
  if (partNumber > countParts(record.size ?? maxSize, MIN_PART_SIZE)) {
    throw new Refusal(
      'too_large',
      `Part ${partNumber} lies past the largest allowed size, ${record.size ?? maxSize} bytes.`,
    );
  }
  if (size === undefined && partNumber > countParts(mostBytes(record), MIN_PART_SIZE)) {
    throw new Refusal(
      'quota_exceeded',
      `Part ${partNumber} lies past what the quota had room for when the upload began.`,
    );
  }
  const largest = Math.min(maxSize, MAX_PART_SIZE);
  if (size !== undefined && size > largest) throw tooLarge(size, largest);
  return size;
}

function digestToSign({ transfer, checksum }: BaseRecord, { partNumber, sha256 }: PartRequest): Digest | undefined {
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
    digest: digestToSign(record, part),
  }));
}

/** The most that a request of unknown length may hold. */
export function mostBytes({ size, maxSize, quota }: BaseRecord): number {
  return size ?? Math.min(maxSize, quota?.room ?? maxSize);
}

function signedRuns(known: PartRun[], parts: CheckedPart[]): PartRun[] {
  const lengths = fromRuns(known);
  for (const { partNumber, size = 0 } of parts) lengths[partNumber - 1] = Math.max(lengths[partNumber - 1] ?? 0, size);
  const runs = toRuns(Array.from(lengths, (length) => length ?? 0));
  // Keeps the record small however unevenly a client cuts, at the price of reserving more than it will send.
  if (runs.length <= MAX_SIGNED_RUNS) return runs;
  return [{ size: Math.max(...runs.map(({ size }) => size)), count: lengths.length }];
}

/**
 * Checks the parts of an upload, and notes what they can hold where its size is unknown, so that saving the record
 * reserves it. Returns the same record if there is nothing new to note.
 */
export function withSignedLengths(record: Uploading, requested: PartRequest[]): Uploading {
  const parts = checkParts(record, requested);
  const { transfer, expectedBytes = 0 } = record;
  if (record.size !== undefined || parts.length === 0) return record;
  if (transfer.kind === 'single') {
    // Reserving all the room for one of Uppy's files would refuse its next. S3's event has it charged instead.
    const longest = transfer.unattended ? 0 : Math.max(...parts.map(({ size }) => size ?? mostBytes(record)));
    return longest > expectedBytes ? { ...record, expectedBytes: longest } : record;
  }
  if (transfer.kind !== 'multipart') return record;
  const sumOf = (runs: PartRun[]): number => runs.reduce((sum, { size, count }) => sum + size * count, 0);
  const known = transfer.signedLengths ?? [];
  const signedLengths = signedRuns(known, parts);
  const total = sumOf(signedLengths);
  if (total === sumOf(known)) return record;
  if (total > record.maxSize) throw tooLarge(total, record.maxSize);
  return { ...record, expectedBytes: Math.max(expectedBytes, total), transfer: { ...transfer, signedLengths } };
}
