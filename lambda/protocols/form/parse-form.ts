import { MAX_BATCH_SIZE, MAX_METADATA_BYTES } from '../../../protocol/limits.js';
import { invalid, quoted } from '../../../protocol/refusal.js';
import { essenceOf } from '../../../protocol/type-rules.js';
import type { Metadata } from '../../../protocol/wire.js';
import { decodeText, type EncodedText, parametersOf, textParameter } from './form-text.js';
import { splitParts, unreadableForm } from './split-parts.js';

export interface FormFile {
  /** A function, like `Form.fields`, because a later field may name the charset. */
  filename(): string | undefined;
  contentType: string | undefined;
  /** The Content-MD5 of its own part. */
  md5?: string;
  length?: number;
  blocks: AsyncIterable<Buffer>;
}

export interface Form {
  /** Each must be read to its end before the next is asked for. */
  files: AsyncIterable<FormFile> | Iterable<FormFile>;
  /** Those that have been read so far. */
  fields(): Metadata;
}

interface Field {
  name: EncodedText;
  value: EncodedText;
  partCharset?: string;
}

const MAX_FIELDS = 1000;
/** Bounds memory. No charset spends more than four bytes on what UTF-8 writes in one. */
const MAX_FIELD_BYTES = 4 * MAX_METADATA_BYTES;
const NO_NAME: EncodedText = { bytes: Buffer.alloc(0) };

/** A field that comes several times becomes a list. */
export function collectFields(pairs: Iterable<[string, string]>): Metadata {
  const values = new Map<string, string[]>();
  for (const [name, value] of pairs) values.set(name, [...(values.get(name) ?? []), value]);
  return Object.fromEntries([...values].map(([name, list]) => [name, list.length === 1 ? list[0] : list]));
}

function decodeField({ name, value, partCharset }: Field, formCharset: string | undefined): [string, string] {
  const text = decodeText(name, partCharset ?? formCharset, "A field's name");
  return [text, decodeText(value, formCharset, `The field ${quoted(text)}`)];
}

export function parseMultipartForm(contentType: string | undefined, body: AsyncIterable<Buffer>): Form {
  const parameters = parametersOf(contentType);
  const boundary = parameters.get('boundary');
  if (!boundary || boundary.length > 200) throw unreadableForm('its Content-Type names no valid boundary');
  const fields: Field[] = [];
  let formCharset = parameters.get('charset');
  let fieldBytes = 0;
  let fileCount = 0;

  function countFieldBytes({ length }: Buffer): void {
    fieldBytes += length;
    if (fieldBytes <= MAX_FIELD_BYTES) return;
    throw invalid(`The form's fields become metadata, which may have at most ${MAX_METADATA_BYTES} bytes as JSON.`);
  }

  async function readField(name: EncodedText, charset: string | undefined, blocks: FormFile['blocks']): Promise<void> {
    if (fields.length === MAX_FIELDS) throw unreadableForm(`it holds more than ${MAX_FIELDS} fields`);
    countFieldBytes(name.bytes);
    let bytes = Buffer.alloc(0);
    for await (const block of blocks) {
      countFieldBytes(block);
      bytes = Buffer.concat([bytes, block]);
    }
    if (name.bytes.toString() === '_charset_' && bytes.length > 0) formCharset = bytes.toString();
    fields.push({ name, value: { bytes, charset }, partCharset: charset });
  }

  async function* readFiles(parts: ReturnType<typeof splitParts>): AsyncGenerator<FormFile> {
    for await (const { headers, blocks } of parts) {
      const [disposition = ''] = headers['content-disposition'] ?? [];
      if (!/^\s*form-data\s*(;|$)/i.test(disposition)) continue;
      const [type] = headers['content-type'] ?? [];
      const charset = parametersOf(type).get('charset');
      const names = parametersOf(disposition);
      const filename = textParameter(names, 'filename');
      if (!filename && essenceOf(type ?? '') !== 'application/octet-stream') {
        await readField(textParameter(names, 'name') ?? NO_NAME, charset, blocks);
        continue;
      }
      if (++fileCount > MAX_BATCH_SIZE) throw unreadableForm(`it holds more than ${MAX_BATCH_SIZE} files`);
      yield {
        filename: () => decodeText(filename ?? NO_NAME, formCharset ?? charset, "A file's name") || undefined,
        contentType: type && essenceOf(type),
        md5: headers['content-md5']?.[0],
        blocks,
      };
    }
  }

  return {
    files: readFiles(splitParts(boundary, body)),
    fields: () => collectFields(fields.map((field) => decodeField(field, formCharset))),
  };
}
