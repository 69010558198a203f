import type { ErrorCode } from '../../../protocol/errors.js';
import { Refusal } from '../../../protocol/refusal.js';
import { formatSize } from '../../../protocol/units.js';
import type { BaseRecord } from '../model/record.js';

export function tooLarge(size: number, maxSize: number): Refusal {
  return new Refusal('too_large', `size may be at most ${maxSize} bytes (${formatSize(maxSize)}); received ${size}.`);
}

export function sizeRefusal(
  { minSize, maxSize }: Pick<BaseRecord, 'minSize' | 'maxSize'>,
  size: number,
  codeIfSmall: ErrorCode,
): Refusal | undefined {
  if (size > maxSize) return tooLarge(size, maxSize);
  if (size < minSize) return new Refusal(codeIfSmall, `size must be at least ${minSize} bytes; received ${size}.`);
  return undefined;
}

export function sizeMismatch(declared: number, stored: number): Refusal {
  return new Refusal('size_mismatch', `size was declared as ${declared} bytes, but ${stored} arrived.`);
}
