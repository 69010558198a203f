import { KiB, MiB } from '../../../../protocol/limits.js';

/** The least that one request reads, and what counts as a file's head. */
export const BLOCK_BYTES: number = 16 * KiB;
export const MAX_READS = 24;
export const MAX_READ_BYTES: number = 2 * MiB;

/** The answer lies past the budget, or in a structure that is damaged. */
export class Unreadable extends Error {}

export interface FileReader {
  size: number;
  /** Shorter than `length` only at the end of the file. */
  read(start: number, length: number): Promise<Buffer>;
}

/** Reads a stored file by ranges, keeps what it has read, and throws `Unreadable` once the budget is spent. */
export function budgetedReader(size: number, fetchRange: (start: number, end: number) => Promise<Buffer>): FileReader {
  const fetched: { start: number; bytes: Buffer }[] = [];
  let bytesLeft = MAX_READ_BYTES;

  async function read(start: number, length: number): Promise<Buffer> {
    const end = Math.min(start + length, size);
    if (start >= end) return Buffer.alloc(0);
    let range = fetched.find((kept) => kept.start <= start && end <= kept.start + kept.bytes.length);
    if (!range) {
      const from = start - (start % BLOCK_BYTES);
      const to = Math.min(Math.ceil(end / BLOCK_BYTES) * BLOCK_BYTES, size);
      if (fetched.length === MAX_READS || to - from > bytesLeft) throw new Unreadable();
      bytesLeft -= to - from;
      range = { start: from, bytes: await fetchRange(from, to) };
      fetched.push(range);
    }
    return range.bytes.subarray(start - range.start, end - range.start);
  }

  return { size, read };
}

/** Reads a structure that has to lie whole inside the file. */
export async function readExactly(file: FileReader, start: number, length: number): Promise<Buffer> {
  if (start < 0 || start + length > file.size) throw new Unreadable();
  return file.read(start, length);
}

export async function unlessUnreadable<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
