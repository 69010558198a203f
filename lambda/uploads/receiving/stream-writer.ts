import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { Refusal } from '../../../protocol/refusal.js';
import { reserveBytes, save } from '../limits/save-record.js';
import { digestOf } from '../model/checksums.js';
import { randomId } from '../model/ids.js';
import { temporaryMultipart } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import type { Chunk, StagedTransfer, UploadRecord } from '../model/record.js';
import { findUpload, retryOnConflict } from '../model/record-store.js';
import { type AppendPosition, checkAppend, requireStaged, type StagedUpload } from './append-checks.js';
import { chunkSegments, readSegments } from './read-segments.js';
import { claimedForOtherBytes, joinChunks, removeDroppedChunks, withJoinedParts } from './staged-chunks.js';

const PAUSE_MS = 100;
/** Twenty seconds, for another request's part to reach S3. */
const PAUSES_FOR_CLAIM = 200;
/** Two seconds, for a request whose connection has dropped to store what it has. */
const PAUSES_FOR_WRITER = 20;

function superseded(): Refusal {
  return new Refusal('wrong_state', 'A later request has taken this upload over. Ask for its offset with HEAD.');
}

/**
 * A streaming request's hold on an upload. Only the record's `writer` may move the offset, and a later request takes
 * its place: the earlier one's connection may be dead without its knowing, and on another machine.
 */
export class StreamWriter {
  private readonly inTurn = pLimit(1);
  private readonly storedParts = new Set<number>();

  private constructor(
    private readonly ctx: Context,
    private readonly id: string,
    public record: StagedUpload,
    /** False keeps the offset where it is until `finish`. */
    private readonly countsEachPart: boolean,
  ) {}

  static async takeOver(
    ctx: Context,
    found: UploadRecord,
    position: AppendPosition,
    { length = 0, allOrNothing }: { length?: number; allOrNothing: boolean },
  ): Promise<StreamWriter> {
    const writer = randomId();
    const record = await retryOnConflict(async (lost) => {
      const current = checkAppend(lost === 0 ? found : await findUpload(ctx, undefined, found.id), position, length);
      const reserved = await reserveBytes(ctx, current, position.size ?? position.offset + length);
      const joined = reserved && (await joinChunks(ctx, reserved));
      return joined && save(ctx, joined, { ...joined, transfer: { ...joined.transfer, writer } });
    });
    return new StreamWriter(ctx, writer, record, !allOrNothing);
  }

  /** Counts the file's first `bytes` against the quota, before they are stored. */
  reserve(bytes: number): Promise<void> {
    return this.update((record) => reserveBytes(this.ctx, this.requireHeld(record), bytes));
  }

  /** The first `staged` bytes of the part are not in `bytes` yet, but in the chunks of earlier requests. */
  async storePart(partNumber: number, bytes: Buffer, staged: number): Promise<void> {
    const { ctx, record } = this;
    const multipart = temporaryMultipart(ctx.config, record);
    if (!multipart) throw new Error('The upload has outgrown one part, and has no multipart upload');
    const start = (partNumber - 1) * record.partSize;
    const segments = chunkSegments(ctx, record.id, record.transfer.chunks);
    const earlier = await readSegments(ctx, segments, { start, end: start + staged }, bytes.subarray(0, staged));
    if (!earlier) throw superseded();
    await this.reserve(start + bytes.length);
    const sha256 = digestOf('sha256', bytes);
    await this.claim(partNumber, sha256);
    // A call that throws may still reach S3, so its claim stays.
    const part = await ctx.multiparts.putPart(multipart, partNumber, bytes, sha256);
    if (part) this.storedParts.add(partNumber);
    await this.change((current) => {
      const isCounted = this.countsEachPart && current.transfer.writer === this.id;
      const transfer = isCounted ? this.withStoredParts(current) : current.transfer;
      const claims = transfer.claims?.filter((claim) => claim.partNumber !== partNumber || claim.writer !== this.id);
      return { ...transfer, claims };
    });
    if (!part) throw new Refusal('expired', 'The store has dropped the parts of this upload. Start again.');
  }

  /** Counts the stored parts and the chunk after them, and lets go. */
  async finish(last: Chunk | undefined, size: number | undefined): Promise<StagedUpload> {
    await this.change((record) => {
      const transfer = this.withStoredParts(this.requireHeld(record));
      const ending = last && { offset: last.start + last.size, chunks: [...transfer.chunks, last] };
      return { ...transfer, ...ending, writer: undefined };
    }, size);
    return this.record;
  }

  /** Lets go after a failure. If this fails too, the next request takes over all the same. */
  async release(): Promise<void> {
    await this.change((record) => ({ ...this.requireHeld(record).transfer, writer: undefined })).catch(() => {});
  }

  private requireHeld(record: StagedUpload): StagedUpload {
    if (record.transfer.writer !== this.id) throw superseded();
    return record;
  }

  private withStoredParts(record: StagedUpload): StagedTransfer {
    let joinedParts = record.transfer.joinedParts;
    while (this.storedParts.has(joinedParts + 1)) joinedParts++;
    return withJoinedParts(record, joinedParts);
  }

  private async claim(partNumber: number, sha256: string): Promise<void> {
    for (let pauses = 0; pauses < PAUSES_FOR_CLAIM; pauses++) {
      let isClaimed = false;
      await this.update(async (record) => {
        const { claims = [] } = this.requireHeld(record).transfer;
        const earlier = claims.find((claim) => claim.partNumber === partNumber);
        isClaimed = !earlier || earlier.sha256 === sha256;
        if (!isClaimed) return requireStaged(await findUpload(this.ctx, undefined, record.id));
        // Two requests share a claim on the same bytes, and then neither may withdraw it.
        const own = { partNumber, sha256, writer: earlier && earlier.writer !== this.id ? undefined : this.id };
        const transfer = { ...record.transfer, claims: [...claims.filter((claim) => claim !== earlier), own] };
        return save(this.ctx, record, { ...record, transfer });
      });
      if (isClaimed) return;
      await sleep(PAUSE_MS);
    }
    throw claimedForOtherBytes();
  }

  private change(transferOf: (record: StagedUpload) => StagedTransfer, size?: number): Promise<void> {
    return this.update(async (record) => {
      const next = { ...record, size: record.size ?? size, transfer: transferOf(record) };
      const saved = await save(this.ctx, record, next);
      if (saved) await removeDroppedChunks(this.ctx, record, saved);
      return saved;
    });
  }

  /** Parts are stored side by side, but their writes to the record take turns. */
  private update(write: (record: StagedUpload) => Promise<StagedUpload | undefined>): Promise<void> {
    return this.inTurn(async () => {
      this.record = await retryOnConflict(async () => {
        const saved = await write(this.record);
        if (!saved) this.record = requireStaged(await findUpload(this.ctx, undefined, this.record.id));
        return saved;
      });
    });
  }
}

/** A client asks for the offset the moment that its connection drops, while its request is still storing bytes. */
export async function awaitWriter(ctx: Context, found: UploadRecord): Promise<UploadRecord> {
  let record = found;
  for (let pauses = 0; pauses < PAUSES_FOR_WRITER; pauses++) {
    if (record.status !== 'uploading' || record.transfer.kind !== 'staged' || !record.transfer.writer) break;
    await sleep(PAUSE_MS);
    record = await findUpload(ctx, undefined, found.id);
  }
  return record;
}
