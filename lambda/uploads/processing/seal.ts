import { MAX_BUFFERED_PART_SIZE, MIN_PART_SIZE } from '../../../protocol/limits.js';
import { countParts, partRange } from '../../../protocol/parts.js';
import { Refusal } from '../../../protocol/refusal.js';
import { temporaryKey, temporaryMultipart } from '../model/object-keys.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context, CopiedPart, Multipart, ObjectInfo } from '../model/ports.js';
import type { ConcatenatedTransfer, UploadRecord } from '../model/record.js';
import type { ReceivedBytes } from '../receiving/find-received-bytes.js';
import { allParts } from '../receiving/list-parts.js';
import { chunkSegments, type Segment, segmentsInRange, withSegments } from '../receiving/read-segments.js';
import { fillParts } from './fill-parts.js';
import type { Lease } from './lease.js';

function gone(): Refusal {
  return new Refusal('expired', 'The bytes of this upload are no longer in the store. Start again.');
}

async function sealParts(ctx: Context, multipart: Multipart, parts: CopiedPart[]): Promise<void> {
  if ((await ctx.multiparts.seal(multipart, parts)) !== 'part-too-small') return;
  throw new Refusal('size_mismatch', `Every part but the last must have at least ${MIN_PART_SIZE} bytes.`);
}

/** Makes the temporary object out of segments, skipping the parts that are there. Does nothing if a segment is gone. */
async function assemble(ctx: Context, lease: Lease, record: UploadRecord, segments: Segment[]): Promise<void> {
  const { size = 0, partSize, transfer } = record;
  const multipart = temporaryMultipart(ctx.config, record);
  if (!multipart) {
    const key = temporaryKey(ctx.config, record);
    return withSegments(ctx, segments, { start: 0, end: size }, (bytes) => ctx.objects.put(key, bytes));
  }
  // A part past those that a tus upload counts was left by a request that failed, and may hold other bytes.
  const isSound = ({ partNumber }: CopiedPart): boolean =>
    transfer.kind !== 'staged' || partNumber <= transfer.joinedParts;
  const stored = (await allParts(ctx, multipart))?.filter(isSound);
  if (!stored) return;
  const makePart = async (partNumber: number): Promise<CopiedPart | undefined> => {
    const range = partRange(size, partSize, partNumber);
    const [only, ...others] = segmentsInRange(segments, range);
    // S3 copies a range only out of an object that is larger than the smallest part.
    if (only && others.length === 0 && only.segment.size > MIN_PART_SIZE) {
      return ctx.multiparts.copyPart(multipart, partNumber, only.segment, only.range);
    }
    return withSegments(ctx, segments, range, (bytes) => ctx.multiparts.putPart(multipart, partNumber, bytes));
  };
  const width = Math.max(1, Math.floor(MAX_BUFFERED_PART_SIZE / partSize));
  const parts = await fillParts(ctx, lease, { count: countParts(size, partSize), stored, width, makePart });
  if (parts) await sealParts(ctx, multipart, parts);
}

async function sealPieces(ctx: Context, lease: Lease, { sources }: ConcatenatedTransfer): Promise<Segment[]> {
  const keys = await mapInParallel(sources, 2, async ({ id }) => {
    const source = await ctx.records.get(id);
    if (source?.status !== 'uploading') throw gone();
    await sealRecord(ctx, lease, source, undefined);
    return temporaryKey(ctx.config, source);
  });
  let end = 0;
  return sources.map(({ size }, index) => {
    end += size;
    return { key: keys[index] ?? '', start: end - size, size };
  });
}

async function build(
  ctx: Context,
  lease: Lease,
  record: UploadRecord,
  received: ReceivedBytes | undefined,
): Promise<void> {
  const { transfer } = record;
  // S3 seals no upload without a part, and some compatible stores take no empty part.
  if (record.size === 0) return ctx.objects.put(temporaryKey(ctx.config, record), new Uint8Array());
  if (transfer.kind === 'staged') return assemble(ctx, lease, record, chunkSegments(ctx, record.id, transfer.chunks));
  if (transfer.kind === 'concatenated') return assemble(ctx, lease, record, await sealPieces(ctx, lease, transfer));
  const multipart = temporaryMultipart(ctx.config, record);
  const parts = multipart && (received?.parts ?? (await allParts(ctx, multipart)));
  if (multipart && parts) await sealParts(ctx, multipart, parts.slice(0, record.partCount));
}

async function sealRecord(
  ctx: Context,
  lease: Lease,
  record: UploadRecord,
  received: ReceivedBytes | undefined,
): Promise<ObjectInfo> {
  const key = temporaryKey(ctx.config, record);
  // Right after the received bytes were listed, nobody can have sealed it yet.
  const sealed = received ? received.object : await ctx.objects.head(key);
  if (sealed) return sealed;
  await build(ctx, lease, record, received);
  // Whatever went missing on the way may have done so because another worker sealed the object first.
  const object = await ctx.objects.head(key);
  if (!object) throw gone();
  return object;
}

/** Makes sure that the upload's bytes are one temporary object. */
export function seal(ctx: Context, lease: Lease, received: ReceivedBytes | undefined): Promise<ObjectInfo> {
  return sealRecord(ctx, lease, lease.record, received);
}
