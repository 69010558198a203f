import { invalid, Refusal } from '../../../protocol/refusal.js';
import { reserveBytes, save } from '../limits/save-record.js';
import { sizeRefusal, tooLarge } from '../limits/size-limits.js';
import { randomId } from '../model/ids.js';
import { chunkKey, temporaryMultipart } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import type { Chunk, StagedTransfer, Uploading, UploadRecord } from '../model/record.js';
import { findUpload, notFound, requireOpen, retryOnConflict } from '../model/record-store.js';
import { chunkSegments, readSegments } from './read-segments.js';

/*
 * A chunk counts once the record lists it, and its object is deleted only after the record has dropped it. A part is
 * made of listed chunks alone, at fixed boundaries, so whoever uploads it, however late, uploads the same bytes.
 */

/** More are merged into one, which keeps the record small however tiny the chunks. */
const MAX_LISTED_CHUNKS = 32;

export type Staging = Uploading & { transfer: StagedTransfer };

export interface Appendix {
  offset: number;
  bytes: Uint8Array;
  /** The file's size, where it was left open at first. */
  size?: number;
}

function checked(found: UploadRecord, { offset, bytes, size }: Appendix): Staging {
  const record = requireOpen(found, 'take more bytes');
  const { transfer } = record;
  if (transfer.kind !== 'staged') throw notFound();
  if (offset !== transfer.offset) throw wrongOffset(transfer.offset, offset);
  if (size !== undefined && record.size !== undefined && size !== record.size) {
    throw lengthIsFixed(record.size, size);
  }
  if (size !== undefined && size < offset)
    throw invalid(`${offset} bytes have arrived, so the length cannot be ${size}.`);
  const refusal = size === undefined ? undefined : sizeRefusal(record, size, 'invalid_request');
  if (refusal) throw refusal;
  const limit = record.size ?? size ?? record.maxSize;
  if (offset + bytes.length > limit) throw tooLarge(offset + bytes.length, limit);
  return { ...record, transfer };
}

export function lengthIsFixed(declared: number, received: number): Refusal {
  return invalid(`The length was declared as ${declared} and cannot change; received ${received}.`);
}

export function wrongOffset(actual: number, received: number): Refusal {
  return new Refusal('wrong_state', `The upload is at offset ${actual}; received ${received}.`);
}

async function stage(ctx: Context, id: string, start: number, bytes: Uint8Array): Promise<Chunk> {
  const chunk = { name: `${start}-${randomId().slice(0, 16)}`, start, size: bytes.length };
  await ctx.objects.put(chunkKey(ctx.config, id, chunk.name), bytes);
  return chunk;
}

async function relist(ctx: Context, record: Staging, change: Partial<StagedTransfer>): Promise<Staging | undefined> {
  const saved = await save(ctx, record, { ...record, transfer: { ...record.transfer, ...change } });
  if (!saved) return undefined;
  const dropped = record.transfer.chunks.filter((chunk) => !saved.transfer.chunks.includes(chunk));
  await ctx.objects.remove(dropped.map(({ name }) => chunkKey(ctx.config, record.id, name)));
  return saved;
}

/** Turns full parts' worth of chunks into parts. Undefined when somebody else has changed the upload meanwhile. */
async function join(ctx: Context, record: Staging): Promise<Staging | undefined> {
  const { offset, joinedParts, chunks } = record.transfer;
  const multipart = temporaryMultipart(ctx.config, record);
  const start = joinedParts * record.partSize;
  const end = start + record.partSize;
  const fillsPart = multipart !== undefined && offset >= end;
  if (!fillsPart && chunks.length < MAX_LISTED_CHUNKS) return record;

  const bytes = await readSegments(ctx, chunkSegments(ctx, record.id, chunks), { start, end: Math.min(offset, end) });
  if (!bytes) return undefined;
  if (!fillsPart) return relist(ctx, record, { chunks: [await stage(ctx, record.id, start, bytes)] });
  if (!(await ctx.multiparts.putPart(multipart, joinedParts + 1, bytes))) return undefined;
  const rest = chunks.filter((chunk) => chunk.start + chunk.size > end);
  const joined = await relist(ctx, record, { joinedParts: joinedParts + 1, chunks: rest });
  return joined && join(ctx, joined);
}

/** Adds bytes at the end of a staged upload. When this resolves they are stored, and the record says so. */
export async function append(ctx: Context, found: UploadRecord, appendix: Appendix): Promise<Staging> {
  const { offset, bytes } = appendix;
  let chunk: Chunk | undefined;
  const attempt = async (lost: number): Promise<Staging | undefined> => {
    const current = checked(lost === 0 ? found : await findUpload(ctx, undefined, found.id), appendix);
    const size = current.size ?? appendix.size;
    if (bytes.length === 0 && size === current.size) return current;
    const reserved = await reserveBytes(ctx, current, size ?? offset + bytes.length);
    // Joining comes first, so that its failure is not taken for the loss of this chunk.
    const record = reserved && (await join(ctx, reserved));
    if (!record) return undefined;
    if (bytes.length > 0) chunk ??= await stage(ctx, record.id, offset, bytes);
    const chunks = chunk ? [...record.transfer.chunks, chunk] : record.transfer.chunks;
    const transfer = { ...record.transfer, offset: offset + bytes.length, chunks };
    return save(ctx, record, { ...record, size, transfer });
  };
  try {
    return await retryOnConflict(attempt);
  } catch (error) {
    // Of several requests for one offset, one is listed. The bytes of the others are charged to nobody.
    if (chunk && error instanceof Refusal) await removeUnlisted(ctx, found.id, chunk);
    throw error;
  }
}

async function removeUnlisted(ctx: Context, id: string, { name }: Chunk): Promise<void> {
  const transfer = (await ctx.records.get(id))?.transfer;
  const isListed = transfer?.kind === 'staged' && transfer.chunks.some((chunk) => chunk.name === name);
  if (!isListed) await ctx.objects.remove([chunkKey(ctx.config, id, name)]);
}
