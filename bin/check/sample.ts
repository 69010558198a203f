import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { KiB, MiB } from '../../protocol/limits.js';
import type { Bytes } from './http.js';

/** A type of file: how its name ends and how its bytes begin. */
export interface FileType {
  ending: string;
  head: Buffer;
}

/** A sample up to this size is sent whole, so that an `inspect` function can open it. */
const SAMPLE_HEAD_BYTES = 4 * MiB;
/** The least random text at the end of a file. */
export const UNIQUE_BYTES = 16;

/** Tried in turn until the stack's `allowedTypes` take one. */
export const COMMON_FILE_TYPES: FileType[] = Object.entries({
  '.txt': '',
  '.pdf': '255044462d312e370a',
  '.png': '89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000a49444154',
  '.jpg': 'ffd8ffe000104a46494600',
  '.mp4': '000000146674797069736f6d0000020069736f6d',
  '.mp3': 'fffb9000',
  '.csv': '',
}).map(([ending, hex]) => ({ ending, head: Buffer.from(hex, 'hex') }));

/** Tried in turn until one is within the stack's limits. */
export const SMALL_SIZES: number[] = [2 * KiB, 100, 16 * KiB, 128 * KiB, MiB, 4 * MiB, 16 * MiB, 64 * MiB];

export async function fileTypeOf(path: string): Promise<FileType> {
  const head = await buffer(createReadStream(path, { end: SAMPLE_HEAD_BYTES - 1 })).catch((cause: unknown) => {
    throw new Error(`Cannot read ${path}`, { cause });
  });
  return { ending: `-${basename(path)}`, head };
}

/** The type's first bytes, then random text, so that no two files or parts are alike. */
export function bytesOf({ head }: FileType, size: number): Bytes {
  const bytes = Buffer.alloc(size);
  bytes.write(randomBytes(Math.ceil(size / 2)).toString('hex'), 'latin1');
  head.copy(bytes, 0, 0, Math.max(0, size - UNIQUE_BYTES));
  return bytes;
}

/** The same length, with the last byte changed. */
export function damaged(bytes: Bytes): Bytes {
  return Buffer.concat([bytes.subarray(0, -1), Buffer.from('!')]);
}

export function digest(bytes: Uint8Array, algorithm: string = 'sha256'): string {
  return createHash(algorithm).update(bytes).digest('base64');
}

export function composite(parts: Bytes[]): string {
  return `${digest(Buffer.concat(parts.map((part) => Buffer.from(digest(part), 'base64'))))}-${parts.length}`;
}
