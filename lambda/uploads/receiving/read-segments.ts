import { chunkKey } from '../model/object-keys.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context, Range, Source } from '../model/ports.js';
import type { Chunk } from '../model/record.js';

/** An object that holds bytes `start` to `start + size` of a longer file. */
export interface Segment extends Source {
  start: number;
  size: number;
}

export function chunkSegments(ctx: Context, id: string, chunks: Chunk[]): Segment[] {
  return chunks.map(({ name, start, size }) => ({ key: chunkKey(ctx.config, id, name), start, size }));
}

/** The pieces that a range of the file touches, each with the range to take from it. */
export function segmentsInRange(pieces: Segment[], { start, end }: Range): { piece: Segment; range: Range }[] {
  return pieces
    .map((piece) => ({
      piece,
      range: { start: Math.max(start - piece.start, 0), end: Math.min(end - piece.start, piece.size) },
    }))
    .filter(({ range }) => range.start < range.end);
}

/** Reads a range of the file into memory. Undefined if a piece is gone. */
export async function readSegments(ctx: Context, pieces: Segment[], wanted: Range): Promise<Buffer | undefined> {
  const bytes = Buffer.allocUnsafe(wanted.end - wanted.start);
  let filled = 0;
  const found = await mapInParallel(segmentsInRange(pieces, wanted), 8, async ({ piece, range }) => {
    const body = await ctx.objects.read(piece, range);
    if (!body) return false;
    let position = piece.start + range.start - wanted.start;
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
