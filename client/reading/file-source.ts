import { DEFAULT_PART_SIZE } from '../../protocol/limits.js';
import { choosePartSize } from '../../protocol/parts.js';
import type { Source } from '../job/source.js';
import { type Body, isBytes, sizeOf } from '../platform/platform.js';
import { DEFAULT_CONCURRENCY, MAX_EVENED_ROUNDS } from '../support/tuning.js';

/**
 * Unless told otherwise, makes the parts a little smaller so that the last round keeps every connection busy.
 * It does not depend on the concurrency in use: the checksum, and so deduplication, depend on the part size.
 */
export function filePartSize(size: number, wanted?: number): number {
  const rounds = Math.ceil(size / DEFAULT_PART_SIZE / DEFAULT_CONCURRENCY);
  const evened = rounds > 1 && rounds <= MAX_EVENED_ROUNDS ? Math.ceil(size / rounds / DEFAULT_CONCURRENCY) : undefined;
  return choosePartSize(size, wanted ?? evened);
}

/** Its parts are ranges of the file, and hold no memory. */
export function sourceOfFile(file: Body): Source {
  return {
    file,
    async read(partNumber, partSize) {
      const start = (partNumber - 1) * partSize;
      const size = Math.min(partSize, sizeOf(file) - start);
      const end = start + size;
      const body = size === sizeOf(file) ? file : isBytes(file) ? file.subarray(start, end) : file.slice(start, end);
      return { partNumber, size, body };
    },
  };
}
