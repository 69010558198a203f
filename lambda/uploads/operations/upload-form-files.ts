import { MAX_RELAYED_BYTES } from '../../../protocol/limits.js';
import type { CreateRequest } from '../../../protocol/wire.js';
import { temporaryKey } from '../model/object-keys.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import type { Caller, Ready } from '../model/record.js';
import { streamChunk } from '../receiving/stream-chunk.js';
import { completeAndWait } from './complete-upload.js';
import { concatenate } from './concatenate-pieces.js';
import { createUpload, type NewUpload } from './create-upload.js';
import { withdrawUpload } from './withdraw-upload.js';

const WIDTH = 8;

type PieceDescription = Omit<NewUpload, 'protocol' | 'delivery'>;
export type FileContent = { size: number; bytes: Buffer } | { size: number; pieceId: string };

async function* followedBy(first: Buffer[], rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield* first.splice(0);
  yield* rest;
}

/**
 * The files of one form. A field that follows a file may give its kind, its checksum or what the policy needs, so no
 * file is admitted before the form has ended. Until then small files wait in memory, and a large one as a piece, which
 * counts against the quota like any other.
 */
export class FormUpload {
  private readonly pieceIds: string[] = [];
  private readonly fileIds: string[] = [];
  private bytesInMemory = 0;

  constructor(
    private readonly ctx: Context,
    private readonly caller: Caller,
  ) {}

  /** `describePiece` is called if the file does not fit in memory. */
  async receive(blocks: AsyncGenerator<Buffer>, describePiece: () => PieceDescription): Promise<FileContent> {
    const first: Buffer[] = [];
    let size = 0;
    for (let next = await blocks.next(); !next.done; next = await blocks.next()) {
      first.push(next.value);
      size += next.value.length;
      if (this.bytesInMemory + size > MAX_RELAYED_BYTES)
        return this.storePiece(describePiece(), followedBy(first, blocks));
    }
    this.bytesInMemory += size;
    return { size, bytes: Buffer.concat(first) };
  }

  async complete(files: { request: CreateRequest; content: FileContent }[]): Promise<Ready[]> {
    const { ctx, caller } = this;
    const admitted = await mapInParallel(files, WIDTH, async ({ request, content }) => {
      const file = { ...request, protocol: 'form' as const };
      const record =
        'bytes' in content
          ? await createUpload(ctx, caller, { ...file, delivery: { by: 'one-request' } })
          : await concatenate(ctx, caller, [content.pieceId], file);
      this.fileIds.push(record.id);
      return { record, content };
    });
    return mapInParallel(admitted, WIDTH, async ({ record, content }) => {
      if ('bytes' in content) await ctx.objects.put(temporaryKey(ctx.config, record), content.bytes);
      return completeAndWait(ctx, caller, record.id);
    });
  }

  /** Removes all that the form has stored, ready files too. */
  async withdraw(): Promise<void> {
    // A piece cannot be aborted while a file is being made of it.
    for (const ids of [this.fileIds, this.pieceIds]) {
      await mapInParallel(ids, WIDTH, (id) => withdrawUpload(this.ctx, this.caller, id));
    }
  }

  private async storePiece(file: PieceDescription, blocks: AsyncIterable<Buffer>): Promise<FileContent> {
    const { ctx, caller } = this;
    const delivery = { by: 'chunks', partial: true } as const;
    const piece = await createUpload(ctx, caller, { ...file, protocol: 'form', delivery });
    this.pieceIds.push(piece.id);
    const { transfer } = await streamChunk(ctx, piece, { offset: 0 }, { blocks, allOrNothing: true, endsFile: true });
    return { size: transfer.offset, pieceId: piece.id };
  }
}
