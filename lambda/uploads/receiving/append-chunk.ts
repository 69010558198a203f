import { Refusal } from '../../../protocol/refusal.js';
import { reserveBytes, save } from '../limits/save-record.js';
import type { Context } from '../model/ports.js';
import type { Chunk, UploadRecord } from '../model/record.js';
import { findUpload, retryOnConflict } from '../model/record-store.js';
import { type AppendPosition, checkAppend, type StagedUpload } from './append-checks.js';
import { joinChunks, removeIfUnlisted, stageChunk } from './staged-chunks.js';
import { type StreamedChunk, streamChunk } from './stream-chunk.js';

/** Adds a request's bytes at the end of a staged upload. When this resolves they are stored, and the record says so. */
export async function appendChunk(
  ctx: Context,
  found: UploadRecord,
  position: AppendPosition,
  bytes: Buffer | StreamedChunk,
): Promise<StagedUpload> {
  if (!Buffer.isBuffer(bytes)) return streamChunk(ctx, found, position, bytes);
  let chunk: Chunk | undefined;
  const attempt = async (lost: number): Promise<StagedUpload | undefined> => {
    const current = checkAppend(
      lost === 0 ? found : await findUpload(ctx, undefined, found.id),
      position,
      bytes.length,
    );
    const size = current.size ?? position.size;
    const offset = position.offset + bytes.length;
    if (bytes.length === 0 && size === current.size) return current;
    const reserved = await reserveBytes(ctx, current, size ?? offset);
    // Joining comes first, so that its failure is not taken for the loss of this chunk.
    const record = reserved && (await joinChunks(ctx, reserved));
    if (!record) return undefined;
    if (bytes.length > 0) chunk ??= await stageChunk(ctx, record.id, position.offset, bytes);
    const chunks = chunk ? [...record.transfer.chunks, chunk] : record.transfer.chunks;
    return save(ctx, record, { ...record, size, transfer: { ...record.transfer, offset, chunks, writer: undefined } });
  };
  try {
    return await retryOnConflict(attempt);
  } catch (error) {
    // Of several requests for one offset, one is listed. The bytes of the others are charged to nobody.
    if (chunk && error instanceof Refusal) await removeIfUnlisted(ctx, found.id, chunk);
    throw error;
  }
}
