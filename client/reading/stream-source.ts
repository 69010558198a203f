import { MAX_BUFFERED_PART_SIZE, MAX_PARTS } from '../../protocol/limits.js';
import { UploadError, wrapError } from '../errors.js';
import type { Part, Source } from '../job/source.js';
import { bytesOf, isBytes } from '../platform/platform.js';
import { invalid } from '../support/settings.js';
import { ignore } from '../support/signals.js';
import { PARTS_PER_DOUBLING, STREAM_IDLE_MS } from '../support/tuning.js';
import type { StreamSource } from '../types.js';

interface NodeStream {
  on?(event: 'error', listener: () => void): void;
  destroy?(): void;
}

/** Parts of a stream of unknown length grow, so that 10,000 of them hold about 490 GiB and not 78. */
export function growingPartSize(firstSize: number, partNumber: number): number {
  const doubled = firstSize * 2 ** Math.floor((partNumber - 1) / PARTS_PER_DOUBLING);
  return Math.max(firstSize, Math.min(doubled, MAX_BUFFERED_PART_SIZE));
}

/** A part stays in memory until it is stored, which is what lets a stream pause and retry. */
export function sourceOfStream(stream: StreamSource & NodeStream, size?: number): Source {
  if ((stream as ReadableStream).locked) throw invalid('The stream', 'unlocked');
  // Safari cannot iterate over a web stream.
  const web = 'getReader' in stream ? stream.getReader() : undefined;
  const iterator = web ? undefined : (stream as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  // A Node stream that fails while it is queued would crash the process. Reading it reports the error.
  stream.on?.('error', ignore);
  /** A read cannot be taken back, so a run after a pause gets the same parts again. */
  const parts: Promise<Part>[] = [];
  const spareBuffers: Uint8Array[] = [];
  let rest: Uint8Array = new Uint8Array();
  let length = 0;

  async function hasMore(onIdle: () => void): Promise<boolean> {
    while (!rest.length) {
      const timer = setTimeout(onIdle, STREAM_IDLE_MS);
      try {
        const { done, value } = await (web?.read() ?? (iterator as AsyncIterator<unknown>).next());
        if (done) return false;
        if (typeof value === 'string') rest = new TextEncoder().encode(value);
        else if (isBytes(value)) rest = bytesOf(value);
        else throw invalid('The stream', `bytes or text, not ${typeof value}`);
      } catch (error) {
        throw wrapError(error, 'source_unreadable', 'The stream failed');
      } finally {
        clearTimeout(timer);
      }
    }
    return true;
  }

  async function readPart(partNumber: number, partSize: number, onIdle: () => void): Promise<Part> {
    if (partNumber > MAX_PARTS) throw new UploadError('too_large', 'The stream is too long without a size');
    const wanted = size === undefined ? growingPartSize(partSize, partNumber) : partSize;
    const spare = spareBuffers.pop();
    const buffer = spare?.length === wanted ? spare : new Uint8Array(wanted);
    let filled = 0;
    while ((await hasMore(onIdle)) && filled < wanted) {
      const bytes = rest.subarray(0, wanted - filled);
      buffer.set(bytes, filled);
      filled += bytes.length;
      rest = rest.subarray(bytes.length);
    }
    const last = !rest.length;
    length += filled;
    if (size !== undefined && (last ? length !== size : length >= size)) {
      throw new UploadError('size_mismatch', `The stream's size is not ${size} bytes`);
    }
    return { partNumber, size: filled, body: last ? buffer.slice(0, filled) : buffer, last };
  }

  return {
    read(partNumber, partSize, onIdle) {
      parts[partNumber] ??= readPart(partNumber, partSize, onIdle);
      return parts[partNumber];
    },
    recycle(part) {
      if (part.last || !part.body) return;
      spareBuffers.push(part.body as Uint8Array);
      part.body = undefined;
    },
    close() {
      parts.length = spareBuffers.length = 0;
      stream.destroy?.();
      Promise.resolve(web ? web.cancel() : iterator?.return?.()).catch(ignore);
    },
  };
}
