import { Refusal } from '../../../protocol/refusal.js';
import { save } from '../limits/save-record.js';
import { digestOf } from '../model/checksums.js';
import { randomId } from '../model/ids.js';
import { chunkKey, temporaryMultipart } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import type { Chunk, StagedTransfer } from '../model/record.js';
import type { StagedUpload } from './append-checks.js';
import { chunkSegments, withSegments } from './read-segments.js';

/*
 * A chunk counts once the record lists it, and its object is deleted only after the record has dropped it.
 *
 * S3 keeps whichever upload of a part arrives last, so all uploads of one part must hold the same bytes. A part made of
 * listed chunks does, since its boundaries are fixed. A part sent straight from a request's body is first claimed in
 * the record, with its SHA-256, and no other bytes are sent as that part while the claim stands.
 */

/** More are merged into one, which keeps the record small however tiny the chunks. */
const MAX_LISTED_CHUNKS = 32;

export async function stageChunk(ctx: Context, id: string, start: number, bytes: Uint8Array): Promise<Chunk> {
  const chunk = { name: `${start}-${randomId().slice(0, 16)}`, start, size: bytes.length };
  await ctx.objects.put(chunkKey(ctx.config, id, chunk.name), bytes);
  return chunk;
}

/** What is left of the chunks and claims once this many parts are stored for good. */
export function withJoinedParts({ transfer, partSize }: StagedUpload, joinedParts: number): StagedTransfer {
  const end = joinedParts * partSize;
  return {
    ...transfer,
    joinedParts,
    offset: Math.max(transfer.offset, end),
    chunks: transfer.chunks.filter((chunk) => chunk.start + chunk.size > end),
    claims: transfer.claims?.filter(({ partNumber }) => partNumber > joinedParts),
  };
}

export async function removeDroppedChunks(ctx: Context, before: StagedUpload, after: StagedUpload): Promise<void> {
  const dropped = before.transfer.chunks.filter((chunk) => !after.transfer.chunks.includes(chunk));
  await ctx.objects.remove(dropped.map(({ name }) => chunkKey(ctx.config, before.id, name)));
}

/** For the chunk of a refused request. A write whose answer was lost may have listed it after all. */
export async function removeIfUnlisted(ctx: Context, id: string, { name }: Chunk): Promise<void> {
  const transfer = (await ctx.records.get(id))?.transfer;
  const isListed = transfer?.kind === 'staged' && transfer.chunks.some((chunk) => chunk.name === name);
  if (!isListed) await ctx.objects.remove([chunkKey(ctx.config, id, name)]);
}

export function claimedForOtherBytes(): Refusal {
  const cure = 'If that request is over, the file has changed since: start a new upload.';
  return new Refusal('wrong_state', `Another request has sent other bytes for this offset. ${cure}`);
}

/**
 * Turns full parts' worth of chunks into parts, and merges a long list of small ones. Undefined when somebody else has
 * changed the upload meanwhile.
 */
export async function joinChunks(ctx: Context, record: StagedUpload): Promise<StagedUpload | undefined> {
  const { offset, joinedParts, chunks, claims } = record.transfer;
  const multipart = temporaryMultipart(ctx.config, record);
  const partNumber = joinedParts + 1;
  const range = { start: joinedParts * record.partSize, end: Math.min(offset, partNumber * record.partSize) };
  const fillsPart = multipart !== undefined && range.end - range.start === record.partSize;
  if (!fillsPart && chunks.length < MAX_LISTED_CHUNKS) return record;

  const transfer = await withSegments(ctx, chunkSegments(ctx, record.id, chunks), range, async (bytes) => {
    if (!fillsPart) return { ...record.transfer, chunks: [await stageChunk(ctx, record.id, range.start, bytes)] };
    const claim = claims?.find((candidate) => candidate.partNumber === partNumber);
    if (claim && claim.sha256 !== digestOf('sha256', bytes)) throw claimedForOtherBytes();
    return (await ctx.multiparts.putPart(multipart, partNumber, bytes)) && withJoinedParts(record, partNumber);
  });
  const saved = transfer && (await save(ctx, record, { ...record, transfer: { ...transfer, writer: undefined } }));
  if (!saved) return undefined;
  await removeDroppedChunks(ctx, record, saved);
  return joinChunks(ctx, saved);
}
