import { isUtf8 } from 'node:buffer';
import { invalid, quoted } from '../../../protocol/refusal.js';

const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;

/** The keys under which clients give the file's name and type, in order of preference. */
export const NAME_KEYS: string[] = ['filename', 'name', 'fileName', 'file_name', 'objectName'];
export const TYPE_KEYS: string[] = ['filetype', 'type', 'contentType', 'content_type', 'fileType', 'mimeType'];

/** Reads Upload-Metadata. A value that is not UTF-8 stays in base64. */
export function parseMetadata(header: string | undefined): Record<string, string> {
  const values = new Map<string, string>();
  for (const pair of header?.trim() ? header.split(',') : []) {
    const [key = '', encoded = '', ...rest] = pair.trim().split(' ');
    if (key === '' || rest.length > 0 || !BASE64.test(encoded)) {
      throw invalid(`Upload-Metadata must be a list of "key base64" pairs; received ${quoted(pair)}.`);
    }
    if (values.has(key)) throw invalid(`Upload-Metadata holds the key ${quoted(key)} twice.`);
    const bytes = Buffer.from(encoded, 'base64');
    const isText = isUtf8(bytes);
    if (!isText && NAME_KEYS.includes(key)) throw invalid(`${key} in Upload-Metadata must be UTF-8.`);
    values.set(key, isText ? bytes.toString() : encoded);
  }
  return Object.fromEntries(values);
}
