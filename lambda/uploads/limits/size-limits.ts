import type { ErrorCode } from '../../../protocol/errors.js';
import { quoted, Refusal } from '../../../protocol/refusal.js';
import { matchesName, matchesType } from '../../../protocol/type-rules.js';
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

/** As in an HTML `accept` list, the name or the type has to match one rule. */
export function checkDeclaredType(rules: string[], filename: string, contentType: string): void {
  if (rules.some((rule) => matchesName(rule, filename) || matchesType(rule, contentType))) return;
  const file = `${quoted(filename)} (${contentType})`;
  throw new Refusal('type_not_allowed', `The type of ${file} is not allowed. Allowed: ${rules.join(', ')}.`);
}
