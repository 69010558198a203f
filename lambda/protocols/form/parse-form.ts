import { Busboy } from '@fastify/busboy';
import { MAX_BATCH_SIZE } from '../../../protocol/limits.js';
import { invalid, quoted } from '../../../protocol/refusal.js';
import type { Metadata } from '../../../protocol/wire.js';
import type { HttpRequest } from '../../http/request.js';
import { type RawPart, readRawParts } from './part-headers.js';

export interface FormFile {
  filename: string | undefined;
  contentType: string | undefined;
  bytes: Buffer;
  /** The Content-MD5 of its own part. */
  md5?: string;
}

export interface Form {
  files: FormFile[];
  fields: Metadata;
}

const MAX_FIELDS = 1000;

/** Browsers escape these three in a name, and nothing else. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}

/** A field that comes several times becomes a list. */
export function collectFields(pairs: Iterable<[string, string]>): Metadata {
  const values = new Map<string, string[]>();
  for (const [name, value] of pairs) values.set(name, [...(values.get(name) ?? []), value]);
  return Object.fromEntries([...values].map(([name, list]) => [name, list.length === 1 ? list[0] : list]));
}

function readParts({ headers, body }: HttpRequest): Promise<Form> {
  return new Promise((resolve, reject) => {
    const files: (Omit<FormFile, 'bytes'> & { blocks: Buffer[] })[] = [];
    const fields: [string, string][] = [];
    const parser = new Busboy({
      headers: { 'content-type': headers['content-type'] ?? '' },
      preservePath: true,
      limits: { files: MAX_BATCH_SIZE, fields: MAX_FIELDS, fieldSize: body.length },
    });
    parser.on('file', (_field, stream, name, _encoding, contentType) => {
      const blocks: Buffer[] = [];
      files.push({ filename: name ? unescapeName(name) : undefined, contentType, blocks });
      stream.on('data', (block: Buffer) => blocks.push(block)).on('error', reject);
    });
    parser.on('field', (name, value) => fields.push([unescapeName(name ?? ''), value]));
    parser.on('filesLimit', () => reject(new Error(`it holds more than ${MAX_BATCH_SIZE} files`)));
    parser.on('fieldsLimit', () => reject(new Error(`it holds more than ${MAX_FIELDS} fields`)));
    parser.on('error', reject);
    parser.on('finish', () => {
      const all = files.map(({ blocks, ...file }) => ({ ...file, bytes: Buffer.concat(blocks) }));
      resolve({ files: all, fields: collectFields(fields) });
    });
    parser.end(body);
  });
}

function withOwnHeaders(files: FormFile[], parts: RawPart[]): FormFile[] {
  const named = parts.filter(({ headers }) => /;\s*filename\*?=/i.test(headers['content-disposition']?.[0] ?? ''));
  const left = named.map(({ headers, blocks }) => ({ headers, bytes: Buffer.concat(blocks) }));
  return files.map((file) => {
    const index = left.findIndex(({ bytes }) => bytes.equals(file.bytes));
    const headers = index < 0 ? undefined : left.splice(index, 1)[0]?.headers;
    return { ...file, contentType: headers?.['content-type'] && file.contentType, md5: headers?.['content-md5']?.[0] };
  });
}

export async function readMultipartForm(request: HttpRequest): Promise<Form> {
  try {
    const { files, fields } = await readParts(request);
    const all = withOwnHeaders(files, await readRawParts(request));
    // A file input that was left empty still sends a part.
    return { files: all.filter((file) => file.filename || file.bytes.length > 0), fields };
  } catch (error) {
    throw invalid(`The form cannot be read: ${quoted((error as Error).message)}.`);
  }
}
