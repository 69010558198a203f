import { MiB } from '../../../protocol/limits.js';
import { Refusal } from '../../../protocol/refusal.js';
import { tooLarge } from '../limits/size-limits.js';
import { waitForAll } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import type { Chunk, UploadRecord } from '../model/record.js';
import { type AppendPosition, offsetLimit, type StagedUpload } from './append-checks.js';
import { borrowBuffer, returnBuffer } from './part-buffers.js';
import { removeIfUnlisted, stageChunk } from './staged-chunks.js';
import { BodyInterrupted, type BodyStream } from './stream-body.js';
import { StreamWriter } from './stream-writer.js';

/** With parts of 8 MiB, one is being filled while two are on their way to S3. */
const MAX_BUFFERED_BYTES = 24 * MiB;

export interface StreamedChunk extends BodyStream {
  /** No byte counts unless the body is read to its end, where a checksum is compared. */
  allOrNothing: boolean;
  /** The file ends where the body does. */
  endsFile?: boolean;
}

/** Copies a body into buffers, and throws at the first byte past `limit`. */
class BodyReader {
  hasEnded = false;
  interruption: BodyInterrupted | undefined;
  private readonly blocks: AsyncIterator<Buffer>;
  private unread: Buffer = Buffer.alloc(0);

  constructor(
    private readonly chunk: StreamedChunk,
    public offset: number,
    private readonly limit: number,
  ) {
    this.blocks = chunk.blocks[Symbol.asyncIterator]();
  }

  /** At the limit it reads on, to learn whether the body really ends there. */
  async fill(target: Buffer): Promise<number> {
    let filled = 0;
    while (!this.hasEnded && (filled < target.length || this.offset === this.limit)) {
      if (this.unread.length === 0) await this.readBlock();
      const copied = this.unread.copy(target, filled);
      this.unread = this.unread.subarray(copied);
      this.offset += copied;
      filled += copied;
    }
    return filled;
  }

  private async readBlock(): Promise<void> {
    try {
      const next = await this.blocks.next();
      if (next.done) this.hasEnded = true;
      else this.unread = next.value;
    } catch (error) {
      if (this.chunk.allOrNothing || !(error instanceof BodyInterrupted)) throw error;
      this.interruption = error;
      this.hasEnded = true;
    }
    if (this.offset + this.unread.length > this.limit) throw tooLarge(this.offset + this.unread.length, this.limit);
  }
}

/** Stores each part as it fills, and the bytes after the last full one as a chunk. */
async function storeBody(ctx: Context, writer: StreamWriter, reader: BodyReader): Promise<Chunk | undefined> {
  const { id, partSize, transfer } = writer.record;
  const underWay: Promise<unknown>[] = [];
  try {
    for (let partNumber = transfer.joinedParts + 1; ; partNumber++) {
      if ((underWay.length + 1) * partSize > MAX_BUFFERED_BYTES) await underWay.shift();
      const start = reader.offset;
      const staged = start - (partNumber - 1) * partSize;
      const buffer = await borrowBuffer(partSize);
      let storing: Promise<unknown> = Promise.resolve();
      try {
        const filled = await reader.fill(buffer.subarray(staged));
        if (reader.hasEnded) {
          if (filled === 0) return undefined;
          await waitForAll(underWay);
          await writer.reserve(reader.offset);
          return await stageChunk(ctx, id, start, buffer.subarray(staged, staged + filled));
        }
        storing = writer.storePart(partNumber, buffer, staged);
        underWay.push(storing);
      } finally {
        void Promise.allSettled([storing]).then(() => returnBuffer(buffer));
      }
    }
  } finally {
    await waitForAll(underWay);
  }
}

/** Appends a body while it arrives. One that is cut short throws `BodyInterrupted`, after its bytes are counted. */
export async function streamChunk(
  ctx: Context,
  found: UploadRecord,
  position: AppendPosition,
  chunk: StreamedChunk,
): Promise<StagedUpload> {
  const writer = await StreamWriter.takeOver(ctx, found, position, chunk);
  const reader = new BodyReader(chunk, position.offset, offsetLimit(writer.record, position));
  let last: Chunk | undefined;
  try {
    last = await storeBody(ctx, writer, reader);
    await writer.finish(last, chunk.endsFile ? reader.offset : position.size);
  } catch (error) {
    await writer.release();
    if (last && error instanceof Refusal) await removeIfUnlisted(ctx, found.id, last);
    throw error;
  }
  if (reader.interruption) throw reader.interruption;
  return writer.record;
}
