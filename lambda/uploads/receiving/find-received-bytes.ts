import { MAX_PARTS, MIN_PART_SIZE } from '../../../protocol/limits.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { CompleteRequest, StoredPart } from '../../../protocol/wire.js';
import { temporaryKey, temporaryMultipart } from '../model/object-keys.js';
import { numbersUpTo } from '../model/parallel.js';
import { totalSize } from '../model/part-sizes.js';
import type { Context, ObjectInfo } from '../model/ports.js';
import type { Uploading } from '../model/record.js';
import { allParts } from './list-parts.js';
import { unfinishedCreate } from './sign-parts.js';

/** What the store holds for an upload whose bytes have all come. */
export interface ReceivedBytes {
  size: number;
  object?: ObjectInfo;
  parts?: StoredPart[];
}

function partsMissing(missingParts: number[]): Refusal {
  const more = missingParts.length > 10 ? ` and ${missingParts.length - 10} more` : '';
  const message = `These parts have not arrived: ${missingParts.slice(0, 10).join(', ')}${more}.`;
  return new Refusal('parts_missing', message, { missingParts });
}

/** Where only the size says how many parts there are, a full last part means that more were to follow. */
function countBySize(stored: StoredPart[], size: number): number {
  const last = stored.at(-1);
  if (!last) return 1;
  if (last.size < MIN_PART_SIZE) return last.partNumber;
  const reached = totalSize(stored) + (last.partNumber - stored.length) * last.size;
  return Math.min(MAX_PARTS, last.partNumber + Math.ceil(Math.max(0, size - reached) / last.size));
}

/** A stored part that the list leaves out is neither dropped nor kept in silence: the file would not be the client's. */
function countListed(listed: { partNumber: number }[], stored: StoredPart[]): number {
  const numbers = new Set(listed.map(({ partNumber }) => partNumber));
  const count = Math.max(...numbers);
  const skipped = stored.filter(({ partNumber }) => partNumber < count && !numbers.has(partNumber));
  if (skipped.length === 0) return count;
  const names = skipped.slice(0, 10).map(({ partNumber }) => partNumber);
  throw invalid(`parts must run from 1 to ${count} without a gap; it leaves out part ${names.join(', ')}.`);
}

function expectedCount(record: Uploading, stored: StoredPart[], request: CompleteRequest): number {
  if (record.partCount !== undefined) return record.partCount;
  if (request.parts?.length) return countListed(request.parts, stored);
  const size = record.size ?? request.size;
  if (size !== undefined) return countBySize(stored, size);
  throw invalid('This upload was created without a size, so complete needs size or parts.');
}

/** Clients send no part for an empty file. */
function isDeclaredEmpty(record: Uploading, { size, parts }: CompleteRequest): boolean {
  return (record.size ?? size ?? parts?.length) === 0;
}

async function findParts(ctx: Context, record: Uploading, request: CompleteRequest): Promise<ReceivedBytes> {
  const multipart = temporaryMultipart(ctx.config, record);
  if (!multipart) throw unfinishedCreate();
  const stored = await allParts(ctx, multipart);
  if (!stored) throw new Refusal('expired', 'The store has dropped the parts of this upload. Start again.');

  if (stored.length === 0 && isDeclaredEmpty(record, request)) return { size: 0 };
  return firstParts(stored, expectedCount(record, stored, request));
}

function firstParts(stored: StoredPart[], count: number): ReceivedBytes {
  const present = new Set(stored.map((part) => part.partNumber));
  const missing = numbersUpTo(count).filter((partNumber) => !present.has(partNumber));
  if (missing.length > 0) throw partsMissing(missing);
  const parts = stored.slice(0, count);
  return { size: totalSize(parts), parts };
}

/** Asks the store, not the client. Throws `parts_missing`, which leaves the upload open. */
export async function findReceivedBytes(
  ctx: Context,
  record: Uploading,
  request: CompleteRequest,
): Promise<ReceivedBytes> {
  const { transfer } = record;
  switch (transfer.kind) {
    case 'single': {
      const object = await ctx.objects.head(temporaryKey(ctx.config, record));
      if (object) return { size: object.size, object };
      if (record.size === undefined && isDeclaredEmpty(record, request)) return { size: 0 };
      throw partsMissing([1]);
    }
    case 'multipart':
      return findParts(ctx, record, request);
    case 'staged':
      if (transfer.partial) throw new Refusal('wrong_state', 'A partial upload can only be concatenated.');
      if (transfer.offset === record.size) return { size: transfer.offset };
      throw new Refusal('wrong_state', `This tus upload has ${transfer.offset} bytes so far, and is not finished.`);
    case 'concatenated':
      return { size: totalSize(transfer.sources) };
  }
}
