import { MAX_FILENAME_BYTES, MAX_METADATA_BYTES, MAX_OBJECT_SIZE } from '../../protocol/limits.js';
import { choosePartSize } from '../../protocol/parts.js';
import type { CreateRequest } from '../../protocol/wire.js';
import type { Job } from '../job/job.js';
import { createProgressMeter } from '../job/progress-meter.js';
import type { Shared } from '../job/shared.js';
import { type Body, bytesOf, sizeOf } from '../platform/platform.js';
import { filePartSize, sourceOfFile } from '../reading/file-source.js';
import { sourceOfStream } from '../reading/stream-source.js';
import { checkInteger, invalid } from '../support/settings.js';
import type { BlobLike, StreamSource, UploadOptions, UploadSource } from '../types.js';

/** Undefined for a stream. */
function bodyOf(source: UploadSource): Body | undefined {
  if (ArrayBuffer.isView(source)) return bytesOf(source);
  if (source && typeof source === 'object') {
    if ('byteLength' in source) return new Uint8Array(source);
    if ('slice' in source && 'stream' in source) return source;
    if ('getReader' in source || Symbol.asyncIterator in source) return undefined;
  }
  throw invalid('The source', `a Blob, bytes or a stream, not ${typeof source}`);
}

/** A copy, so that later changes do not count. What could spoil a whole batch is refused here. */
function copyMetadata(metadata: UploadOptions['metadata']): UploadOptions['metadata'] {
  let json = '';
  try {
    json = JSON.stringify(metadata ?? {});
  } catch {
    // Reported below.
  }
  if (json?.[0] === '{' && new TextEncoder().encode(json).length <= MAX_METADATA_BYTES) return JSON.parse(json);
  throw invalid('metadata', `a JSON object of at most ${MAX_METADATA_BYTES} bytes`);
}

/** Checks what the caller gave. */
export function createJob(shared: Shared, source: UploadSource, options: UploadOptions): Job {
  const body = bodyOf(source);
  const { name, type } = (body ?? {}) as BlobLike;
  const { filename = name, contentType = type, checksum, deduplicate, kind } = options;
  if (!filename || typeof filename !== 'string' || filename.length > MAX_FILENAME_BYTES) {
    throw invalid('filename', `given, and at most ${MAX_FILENAME_BYTES} bytes`);
  }
  if (checksum && !(/^(sha256|sha1|md5)$/.test(checksum.algorithm) && checksum.value)) {
    throw invalid('checksum', '{algorithm: sha256|sha1|md5, value}');
  }
  const size = body ? sizeOf(body) : checkInteger('size', options.size, 0, MAX_OBJECT_SIZE);
  const metadata = copyMetadata(options.metadata);
  // Saved uploads are found by a hash of this as JSON, so its fields must keep their order.
  const request: CreateRequest = { filename, size, contentType: contentType || undefined, metadata, checksum, kind };
  if (deduplicate) request.deduplicate = true;
  const { partSize, formPosts } = shared.settings;
  return {
    ...shared,
    request,
    source: body ? sourceOfFile(body) : sourceOfStream(source as StreamSource, size),
    partSize: (body ? filePartSize : choosePartSize)(size ?? 0, partSize),
    method: formPosts === false ? 'PUT' : shared.platform.method,
    meter: createProgressMeter(size, options.onProgress),
  };
}
