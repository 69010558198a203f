import { chunkKey } from '../model/object-keys.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context, Range, Source } from '../model/ports.js';
import type { Chunk } from '../model/record.js';
import { borrowBuffer, returnBuffer } from './part-buffers.js';

/** An object that holds bytes `start` to `start + size` of a longer file. */
export interface Segment extends Source {
  start: number;
  size: number;
}

export function chunkSegments(ctx: Context, id: string, chunks: Chunk[]): Segment[] {
  return chunks.map(({ name, start, size }) => ({ key: chunkKey(ctx.config, id, name), start, size }));
}

/** The segments that a range of the file touches, each with the range to take from it. */
export function segmentsInRange(segments: Segment[], { start, end }: Range): { segment: Segment; range: Range }[] {
  return segments
    .map((segment) => ({
      segment,
      range: { start: Math.max(start - segment.start, 0), end: Math.min(end - segment.start, segment.size) },
    }))
    .filter(({ range }) => range.start < range.end);
}

/** Reads a range of the file into `bytes`, which must be just as long. Undefined if a segment is gone. */
export async function readSegments(
  ctx: Context,
  segments: Segment[],
  wanted: Range,
  bytes: Buffer = Buffer.allocUnsafe(wanted.end - wanted.start),
): Promise<Buffer | undefined> {
  let filled = 0;
  const found = await mapInParallel(segmentsInRange(segments, wanted), 8, async ({ segment, range }) => {
    const body = await ctx.objects.read(segment, range);
    if (!body) return false;
    let position = segment.start + range.start - wanted.start;
    for await (const block of body) {
      bytes.set(block, position);
      position += block.length;
      filled += block.length;
    }
    return true;
  });
  if (found.includes(false)) return undefined;
  if (filled !== bytes.length) throw new Error(`Read ${filled} bytes where ${bytes.length} were stored`);
  return bytes;
}

/** Lends `use` a range of the file, in a buffer of the pool. Undefined if a segment is gone. */
export async function withSegments<T>(
  ctx: Context,
  segments: Segment[],
  wanted: Range,
  use: (bytes: Buffer) => Promise<T>,
): Promise<T | undefined> {
  const buffer = await borrowBuffer(wanted.end - wanted.start);
  try {
    return (await readSegments(ctx, segments, wanted, buffer)) && (await use(buffer));
  } finally {
    returnBuffer(buffer);
  }
}
