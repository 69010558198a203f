import { invalid, Refusal } from '../../../protocol/refusal.js';
import { sizeRefusal, tooLarge } from '../limits/size-limits.js';
import type { StagedTransfer, Uploading, UploadRecord } from '../model/record.js';
import { notFound, requireOpen } from '../model/record-store.js';

export type StagedUpload = Uploading & { transfer: StagedTransfer };

/** Where a request says that its bytes go. */
export interface AppendPosition {
  offset: number;
  /** The file's size, where it was left open at first. */
  size?: number;
}

export class WrongOffset extends Refusal {
  constructor(
    readonly actual: number,
    received: number,
  ) {
    super('wrong_state', `The upload is at offset ${actual}; received ${received}.`);
  }
}

export function lengthIsFixed(declared: number, received: number): Refusal {
  return invalid(`The length was declared as ${declared} and cannot change; received ${received}.`);
}

export function requireStaged(found: UploadRecord): StagedUpload {
  const record = requireOpen(found, 'take more bytes');
  const { transfer } = record;
  if (transfer.kind !== 'staged') throw notFound();
  return { ...record, transfer };
}

/** The offset that no byte may pass. */
export function offsetLimit(record: UploadRecord, { size }: AppendPosition): number {
  return record.size ?? size ?? record.maxSize;
}

/** Throws unless the upload can take `length` more bytes at this position. */
export function checkAppend(found: UploadRecord, position: AppendPosition, length: number): StagedUpload {
  const record = requireStaged(found);
  const { offset, size } = position;
  if (offset !== record.transfer.offset) throw new WrongOffset(record.transfer.offset, offset);
  if (size !== undefined) {
    if (record.size !== undefined && size !== record.size) throw lengthIsFixed(record.size, size);
    if (size < offset) throw invalid(`${offset} bytes have arrived, so the length cannot be ${size}.`);
    const refusal = sizeRefusal(record, size, 'invalid_request');
    if (refusal) throw refusal;
  }
  const limit = offsetLimit(record, position);
  if (offset + length > limit) throw tooLarge(offset + length, limit);
  return record;
}
