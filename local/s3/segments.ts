import { randomUUID } from 'node:crypto';
import { closeSync, createReadStream, createWriteStream, openSync, readdirSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { MiB } from '../../protocol/limits.js';
import { firstIndex } from '../sorted-map.js';
import { type Algorithm, type Digests, startDigests } from './checksums.js';

/** A run of bytes in a file that never changes. Objects are lists of these, so no copy or join moves any bytes. */
export interface Segment {
  file: string;
  start: number;
  size: number;
  /** Those that are known, so that a copy need not hash again. */
  digests: Digests;
}

const SMALL_BODY_BYTES = 262_144;

const endsOfLists = new WeakMap<Segment[], number[]>();

function endsOf(segments: Segment[]): number[] {
  let ends = endsOfLists.get(segments);
  if (!ends) {
    ends = [];
    for (const { size } of segments) ends.push((ends.at(-1) ?? 0) + size);
    endsOfLists.set(segments, ends);
  }
  return ends;
}

/** The bytes from `start` up to, but not including, `end`. */
export function sliceSegments(segments: Segment[], start: number, end: number): Segment[] {
  const ends = endsOf(segments);
  const first = firstIndex(ends, (offset) => offset > start);
  const last = firstIndex(ends, (offset) => offset >= end);
  return segments.slice(first, last + 1).map((segment, index) => {
    const offset = ends[first + index - 1] ?? 0;
    const skipped = Math.max(0, start - offset);
    const size = Math.min(segment.size, end - offset) - skipped;
    return size === segment.size ? segment : { file: segment.file, start: segment.start + skipped, size, digests: {} };
  });
}

/** Returns the size. A small body is written at once, which costs less than handing it to another thread. */
async function writeChunks(path: string, source: AsyncIterable<Buffer>): Promise<number> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Buffer[] = [];
  const descriptor = openSync(path, 'w');
  try {
    for (let size = 0; size < SMALL_BODY_BYTES; ) {
      const { done, value } = await iterator.next();
      if (done) {
        writeFileSync(descriptor, Buffer.concat(head));
        return size;
      }
      head.push(value);
      size += value.length;
    }
  } finally {
    closeSync(descriptor);
  }
  const target = createWriteStream(path, { flags: 'a', highWaterMark: MiB });
  const closed = new Promise<void>((resolve) => target.once('close', resolve));
  for (const chunk of head) target.write(chunk);
  try {
    await pipeline({ [Symbol.asyncIterator]: () => iterator }, target);
    return target.bytesWritten;
  } finally {
    // A source can fail before the file is even open.
    target.destroy();
    await closed;
  }
}

/** Keeps each file for as long as an object, a part or a running request holds it. */
export class SegmentFiles {
  readonly #directory: string;
  readonly #holders = new Map<string, number>();

  constructor(directory: string) {
    this.#directory = directory;
  }

  /** Nothing holds the new file yet: the caller must. */
  async write(source: AsyncIterable<Buffer>): Promise<Omit<Segment, 'digests'>> {
    const file = randomUUID();
    try {
      return { file, start: 0, size: await writeChunks(join(this.#directory, file), source) };
    } catch (error) {
      await this.#remove(file);
      throw error;
    }
  }

  async *read(segments: Segment[]): AsyncGenerator<Buffer> {
    for (const { file, start, size } of segments) {
      if (size === 0) continue;
      yield* createReadStream(join(this.#directory, file), { start, end: start + size - 1, highWaterMark: MiB });
    }
  }

  /** Reads the bytes only for the digests that are not known yet. */
  async digest(segments: Segment[], algorithms: Algorithm[]): Promise<Digests> {
    const known = segments.length === 1 ? segments[0]?.digests : undefined;
    const missing = algorithms.filter((algorithm) => !known?.[algorithm]);
    const digests = await startDigests(missing);
    if (missing.length > 0) for await (const chunk of this.read(segments)) digests.update(chunk);
    return { ...known, ...digests.end() };
  }

  hold(segments: Segment[]): void {
    for (const { file } of segments) this.#holders.set(file, (this.#holders.get(file) ?? 0) + 1);
  }

  release(segments: Segment[]): void {
    for (const { file } of segments) {
      const holders = (this.#holders.get(file) ?? 0) - 1;
      if (holders > 0) this.#holders.set(file, holders);
      else if (this.#holders.delete(file)) void this.#remove(file);
    }
  }

  async removeUnheld(): Promise<void> {
    for (const file of readdirSync(this.#directory)) if (!this.#holders.has(file)) await this.#remove(file);
  }

  /** A file that cannot be removed now is removed at the next start. */
  #remove(file: string): Promise<void> {
    return rm(join(this.#directory, file)).catch(() => {});
  }
}
