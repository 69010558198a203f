import mime from 'mime';
import {
  MAX_CONTENT_TYPE_LENGTH,
  MAX_FILENAME_BYTES,
  MAX_METADATA_BYTES,
  MAX_METADATA_DEPTH,
} from '../../../protocol/limits.js';
import { invalid, quoted } from '../../../protocol/refusal.js';
import { baseName } from '../../../protocol/text.js';
import type { Metadata } from '../../../protocol/wire.js';

export const UNKNOWN_TYPE = 'application/octet-stream';

export function normalizeFilename(sent: string): string {
  if (sent.trim() === '') throw invalid('filename must not be empty.');
  if (!sent.isWellFormed()) throw invalid(`filename must be valid Unicode; received ${quoted(sent)}.`);
  const filename = sent.normalize('NFC');
  const bytes = Buffer.byteLength(filename);
  if (bytes > MAX_FILENAME_BYTES) {
    throw invalid(`filename may have at most ${MAX_FILENAME_BYTES} bytes of UTF-8; received ${bytes}.`);
  }
  return filename;
}

export function typeOfName(filename: string): string | undefined {
  const name = baseName(filename);
  // Without the dot, the library would take a file named `png` for an image.
  return name.includes('.') ? (mime.getType(name) ?? undefined) : undefined;
}

export function normalizeContentType(sent: string | undefined, filename: string): string {
  const type = sent?.trim();
  if (!type) return typeOfName(filename) ?? UNKNOWN_TYPE;
  const [, essence, parameters = ''] = /^([\w!#$&^.+-]+\/[\w!#$&^.+-]+) *(;[ -~]*)?$/.exec(type) ?? [];
  if (essence === undefined || type.length > MAX_CONTENT_TYPE_LENGTH) {
    const expected = `a media type such as image/png, of at most ${MAX_CONTENT_TYPE_LENGTH} characters`;
    throw invalid(`contentType must be ${expected}; received ${quoted(type)}.`);
  }
  return essence.toLowerCase() + parameters.replace(/ +/g, ' ');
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
