import type { Stats } from 'node:fs';
import { access, constants, open, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { MiB } from '../../protocol/limits.js';
import { sourceChanged, UploadError, unreadable, wrapError } from '../errors.js';
import type { BlobLike } from '../types.js';

const READ_SIZE = MiB;
const MAX_SPARE_BUFFERS = 16;
/** Reading into the same few buffers keeps memory flat, whenever the garbage collector runs. */
const spareBuffers: Buffer[] = [];

export interface FileSource extends BlobLike {
  readonly name: string;
  /** Absolute. */
  readonly path: string;
}

/** Bytes of a file on disk. It holds no descriptor between reads, so any number can be queued. */
export class FileRange implements FileSource {
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly #start: number;

  constructor(path: string, start: number, size: number) {
    this.name = basename(path);
    this.path = path;
    this.size = size;
    this.#start = start;
  }

  slice(start: number, end: number): FileRange {
    return new FileRange(this.path, this.#start + start, Math.min(end, this.size) - start);
  }

  /** The change time moves with every write, even when the modification time is set back. */
  async revision(): Promise<string> {
    const { size, ino, mtimeMs, ctimeMs } = await stat(this.path).catch((error): Stats => {
      throw unreadable(error);
    });
    if (size !== this.size) throw sourceChanged();
    return `${ino} ${mtimeMs} ${ctimeMs}`;
  }

  /** Each block is overwritten by the next. */
  async *blocks(): AsyncGenerator<Uint8Array> {
    const buffer = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(READ_SIZE);
    try {
      const file = await open(this.path);
      try {
        for (let done = 0; done < this.size; ) {
          const { bytesRead } = await file.read(buffer, 0, Math.min(READ_SIZE, this.size - done), this.#start + done);
          if (!bytesRead) throw sourceChanged();
          done += bytesRead;
          yield buffer.subarray(0, bytesRead);
        }
      } finally {
        await file.close();
      }
    } catch (error) {
      throw unreadable(error);
    }
    // Not after an early return, when a socket may still be reading from it.
    if (spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(buffer);
  }

  stream(): ReadableStream<Uint8Array> {
    const blocks = this.blocks();
    return new ReadableStream({
      async pull(controller) {
        const { done, value } = await blocks.next();
        if (done) controller.close();
        else controller.enqueue(new Uint8Array(value));
      },
      async cancel() {
        await blocks.return(undefined);
      },
    });
  }
}

/** A file on disk, of any size, as a source that can be resumed. */
export async function fileSource(path: string): Promise<FileSource> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) {
      const what = stats.isDirectory() ? 'a folder' : 'not a regular file; upload it as a stream';
      throw new UploadError('source_unreadable', `${path} is ${what}`);
    }
    await access(path, constants.R_OK);
    return new FileRange(resolve(path), 0, stats.size);
  } catch (error) {
    throw wrapError(error, 'source_unreadable', `Cannot read ${path}`);
  }
}
