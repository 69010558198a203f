import { DEFAULT_PART_SIZE, MAX_FILENAME_BYTES, MAX_METADATA_BYTES, MAX_OBJECT_SIZE } from '../protocol/limits.js';
import type { CreateRequest } from '../protocol/wire.js';
import type { Engine } from './engine.js';
import { wrapError } from './errors.js';
import type { Job } from './job.js';
import { largeFile } from './large-file.js';
import { type Body, sizeOf } from './platform.js';
import { Meter } from './progress.js';
import { checkInteger, invalid } from './settings.js';
import { smallFile } from './small-file.js';
import { stream } from './stream.js';
import { streamReader } from './stream-reader.js';
import type { Plan } from './task.js';
import type { BlobLike, StreamSource, UploadOptions, UploadSource } from './types.js';

/** Undefined for a stream. */
function bodyOf(source: UploadSource): Body | undefined {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (source && typeof source === 'object') {
    if ('byteLength' in source) return new Uint8Array(source);
    if ('slice' in source && 'stream' in source) return source;
    if ('getReader' in source || Symbol.asyncIterator in source) return undefined;
  }
  throw invalid('The source', `a File, a Blob, bytes or a stream, not ${Object.prototype.toString.call(source)}`);
}

/** A copy, so that later changes do not count. What could spoil a whole batch is refused here. */
function copyMetadata(metadata: UploadOptions['metadata']): UploadOptions['metadata'] {
  try {
    const json = JSON.stringify(metadata ?? {});
    const { length } = new TextEncoder().encode(json);
    if (json[0] === '{' && length <= MAX_METADATA_BYTES) return JSON.parse(json);
    throw invalid('metadata', `an object of at most ${MAX_METADATA_BYTES} bytes as JSON; this has ${length}`);
  } catch (error) {
    throw wrapError(error, 'invalid_request', 'metadata must be JSON');
  }
}

/** Checks what the caller gave, and picks the way to send it. */
export function planUpload(engine: Engine, source: UploadSource, options: UploadOptions): Plan {
  const body = bodyOf(source);
  const { name, type } = (body ?? {}) as BlobLike;
  const { filename = name, contentType = type, checksum, deduplicate } = options;
  if (!filename || typeof filename !== 'string') throw invalid('filename', 'given for a source that has no name');
  if (filename.length > MAX_FILENAME_BYTES) throw invalid('filename', `at most ${MAX_FILENAME_BYTES} bytes`);
  if (checksum && !(/^(sha256|sha1|md5)$/.test(checksum.algorithm) && checksum.value)) {
    throw invalid('checksum', '{algorithm, value}, with sha256, sha1 or md5');
  }
  const size = body ? sizeOf(body) : checkInteger('size', options.size, 0, MAX_OBJECT_SIZE);
  const metadata = copyMetadata(options.metadata);
  const request: CreateRequest = { filename, size, contentType: contentType || undefined, metadata, checksum };
  if (options.kind !== undefined) request.kind = options.kind;
  if (deduplicate) request.deduplicate = true;
  const job: Job = { engine, request, meter: new Meter(size, options.onProgress) };

  if (!body) {
    const reader = streamReader(source as StreamSource);
    return { job, run: stream(job, reader), close: reader.close };
  }
  const fitsOneRequest = sizeOf(body) <= (engine.settings.partSize ?? DEFAULT_PART_SIZE);
  return { job, run: (fitsOneRequest ? smallFile : largeFile)(job, body) };
}
