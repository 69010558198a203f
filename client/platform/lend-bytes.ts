import { sourceChanged } from '../errors.js';
import { MIN_REUSED_BYTES } from '../support/tuning.js';

/** Weak, so that an idle client holds no memory. */
const spares: WeakRef<ArrayBuffer>[] = [];
/** Chromium collects a reader that only its own pending read refers to, and that read then never ends. */
const busyReaders = new Set<ReadableStreamBYOBReader>();

function readerIntoOwnBuffer(blob: Blob): ReadableStreamBYOBReader | undefined {
  try {
    return blob.size < MIN_REUSED_BYTES ? undefined : blob.stream().getReader({ mode: 'byob' });
  } catch {
    // Not every browser has such readers.
    return undefined;
  }
}

/**
 * Lends a blob's bytes to `use`, in a buffer that later calls fill again. Chromium is slow to collect what
 * `arrayBuffer()` returns, so that hashing a large file with it piles up hundreds of megabytes.
 */
export async function lendBytes<T>(blob: Blob, use: (bytes: Uint8Array) => Promise<T>): Promise<T> {
  const reader = readerIntoOwnBuffer(blob);
  if (!reader) return use(new Uint8Array(await blob.arrayBuffer()));
  // A byte to spare, since a read needs room even to tell the end.
  let buffer = spares.pop()?.deref();
  if (!buffer || buffer.byteLength <= blob.size) buffer = new ArrayBuffer(blob.size + 1);
  let filled = 0;
  for (;;) {
    busyReaders.add(reader);
    const { value, done }: ReadableStreamReadResult<Uint8Array<ArrayBuffer>> = await reader
      .read(new Uint8Array(buffer, filled))
      .finally(() => busyReaders.delete(reader));
    buffer = (value as Uint8Array<ArrayBuffer>).buffer;
    if (done) break;
    filled += value.length;
  }
  if (filled !== blob.size) throw sourceChanged();
  const result = await use(new Uint8Array(buffer, 0, filled));
  spares.push(new WeakRef(buffer));
  return result;
}
