import { MAX_FILENAME_BYTES, MAX_METADATA_BYTES, MAX_METADATA_DEPTH } from '../../../protocol/limits.js';
import { invalid, quoted } from '../../../protocol/refusal.js';
import type { CreateRequest, Metadata } from '../../../protocol/wire.js';
import { normalizeChecksum } from '../model/checksums.js';
import type { BaseRecord } from '../model/record.js';

export type Description = Pick<BaseRecord, 'filename' | 'kind' | 'metadata' | 'size' | 'checksum'> & {
  contentType?: string;
};

function normalizeFilename(sent: string): string {
  if (sent.trim() === '') throw invalid('filename must not be empty.');
  if (!sent.isWellFormed()) throw invalid(`filename must be valid Unicode; received ${quoted(sent)}.`);
  const filename = sent.normalize('NFC');
  const bytes = Buffer.byteLength(filename);
  if (bytes > MAX_FILENAME_BYTES) {
    throw invalid(`filename may have at most ${MAX_FILENAME_BYTES} bytes of UTF-8; received ${bytes}.`);
  }
  return filename;
}

function checkValues(value: unknown, depth: number): void {
  if (typeof value === 'number' && !Number.isFinite(value)) throw invalid('metadata holds a number that is too large.');
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_METADATA_DEPTH) throw invalid(`metadata may be nested at most ${MAX_METADATA_DEPTH} levels deep.`);
  for (const child of Object.values(value)) checkValues(child, depth + 1);
}

export function checkMetadata(metadata: Metadata): Metadata {
  checkValues(metadata, 1);
  const bytes = Buffer.byteLength(JSON.stringify(metadata));
  if (bytes > MAX_METADATA_BYTES) {
    throw invalid(`metadata may have at most ${MAX_METADATA_BYTES} bytes as JSON; received ${bytes}.`);
  }
  return metadata;
}

/** The file as its client describes it, in the form that is stored. What its type means depends on the rules. */
export function validateDescription({
  filename,
  kind,
  contentType,
  metadata = {},
  size,
  checksum,
}: CreateRequest): Description {
  return {
    filename: normalizeFilename(filename),
    kind,
    contentType,
    metadata: checkMetadata(metadata),
    size,
    checksum: normalizeChecksum(checksum),
  };
}
