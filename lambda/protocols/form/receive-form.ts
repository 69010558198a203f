import { createHash, type Hash } from 'node:crypto';
import contentDisposition from 'content-disposition';
import { MAX_RELAYED_BYTES } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import type { ROUTES } from '../../../protocol/routes.js';
import type { CreateRequest, DeclaredChecksum, Metadata } from '../../../protocol/wire.js';
import { mediaTypeOf } from '../../http/body.js';
import { notUtf8, type RelayRequest } from '../../http/request.js';
import { type ApiResponse, ok } from '../../http/response.js';
import { requireDigest } from '../../uploads/model/checksums.js';
import type { Context } from '../../uploads/model/ports.js';
import { toUpload } from '../../uploads/model/to-upload.js';
import { type FileContent, FormUpload } from '../../uploads/operations/upload-form-files.js';
import { blocksOf } from '../../uploads/receiving/stream-body.js';
import { FALLBACK_FILENAME, firstText, knownType, readDeclarations, readKind } from '../declarations.js';
import { streamingAdvice } from '../streaming-advice.js';
import { collectFields, type Form, type FormFile, parseMultipartForm } from './parse-form.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';

interface ReceivedFile {
  file: FormFile;
  content: FileContent;
  /** Computed only where a Content-MD5 may be meant for it. */
  md5?: string;
}

function nameInHeader(header: string | undefined): string | undefined {
  try {
    return header === undefined ? undefined : contentDisposition.parse(header).parameters.filename;
  } catch {
    throw invalid(`Content-Disposition cannot be read; received ${quoted(header)}.`);
  }
}

/** A body that is the file itself, as a form with one file and no fields. */
function rawFileAsForm(request: RelayRequest, blocks: AsyncIterable<Buffer>): Form {
  const { params, query, headers, body } = request;
  const isUrlEncoded = mediaTypeOf(request) === URL_ENCODED;
  const named = firstText(params.filename, query.get('filename'), query.get('name'));
  const filename = named ?? nameInHeader(headers['content-disposition']);
  if ((isUrlEncoded || body.length === 0) && request.route === 'POST /form' && filename === undefined) {
    throw invalid('The form carries no file. Give it enctype="multipart/form-data".');
  }
  // That type is what `curl --data-binary` calls any file.
  const contentType = isUrlEncoded ? undefined : headers['content-type'];
  const file = { filename: () => filename ?? FALLBACK_FILENAME, contentType, length: body.length, blocks };
  return { files: [file], fields: () => ({}) };
}

async function* hashing(hash: Hash | undefined, blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const block of blocks) {
    hash?.update(block);
    yield block;
  }
}

/** The file's MD5, if a Content-MD5 header is given. It throws unless that is one of the `accepted` values. */
function md5Checksum(
  header: string | undefined,
  { md5 }: ReceivedFile,
  accepted: (string | undefined)[],
): DeclaredChecksum | undefined {
  if (header === undefined) return undefined;
  const declared = requireDigest('md5', header, 'Content-MD5');
  if (accepted.includes(declared)) return { algorithm: 'md5', value: md5 };
  throw new Refusal('checksum_mismatch', `Content-MD5 is ${declared}, which is not the MD5 of what arrived.`);
}

function describeFile({ config }: Context, file: FormFile, metadata: Metadata): CreateRequest {
  const filename = file.filename() ?? FALLBACK_FILENAME;
  return { filename, contentType: knownType(file.contentType), kind: readKind(config, metadata), metadata };
}

function tooLargeForApi({ config }: Context): Refusal {
  const cures = `Send larger files through tus or the multipart routes, or ${streamingAdvice(config)}.`;
  return new Refusal('too_large', `A form may carry at most ${MAX_RELAYED_BYTES} bytes of files. ${cures}`);
}

async function readFiles(
  ctx: Context,
  request: RelayRequest,
  upload: FormUpload,
): Promise<{ request: CreateRequest; content: FileContent }[]> {
  const { headers, body, query } = request;
  const wholeMd5 = headers['content-md5'];
  const bodyHash = wholeMd5 === undefined ? undefined : createHash('md5');
  const blocks = hashing(bodyHash, blocksOf(body));
  const isMultipart = mediaTypeOf(request) === 'multipart/form-data';
  const form = isMultipart ? parseMultipartForm(headers['content-type'], blocks) : rawFileAsForm(request, blocks);
  const metadataSoFar = (): Metadata => ({ ...collectFields(query), ...form.fields() });

  const files: ReceivedFile[] = [];
  for await (const file of form.files) {
    const hash = (wholeMd5 ?? file.md5) === undefined ? undefined : createHash('md5');
    const content = await upload.receive(hashing(hash, file.blocks), () => {
      if (Buffer.isBuffer(body)) throw tooLargeForApi(ctx);
      return { ...describeFile(ctx, file, metadataSoFar()), size: file.length, maxSize: body.length };
    });
    // A file input that was left empty still sends a part.
    if (content.size > 0 || file.filename()) files.push({ file, content, md5: hash?.digest('base64') });
  }
  if (files.length === 0) throw invalid('The form carries no file.');

  const metadata = metadataSoFar();
  const { size, checksum } = readDeclarations(metadata);
  if (files.length > 1 && (checksum || size !== undefined)) {
    throw invalid('A size or checksum field is ambiguous in a form with several files.');
  }
  const bodyMd5 = bodyHash?.digest('base64');
  return files.map((received) => {
    const { file, content, md5 } = received;
    // The request's Content-MD5 is of the whole body; but for a form with one file, people also send that file's.
    const fromHeader = md5Checksum(wholeMd5, received, files.length === 1 ? [bodyMd5, md5] : [bodyMd5]);
    const fromPart = md5Checksum(file.md5, received, [md5]);
    const declared = { size: size ?? content.size, checksum: checksum ?? fromHeader ?? fromPart };
    return { request: { ...describeFile(ctx, file, metadata), ...declared }, content };
  });
}

/** If one file is refused none is kept, since the caller learns of none. */
async function receiveForm(ctx: Context, request: RelayRequest): Promise<ApiResponse> {
  if (request.bodyMayBeAltered && request.headers['content-md5'] === undefined) throw notUtf8();
  const upload = new FormUpload(ctx, request.caller);
  try {
    const records = await upload.complete(await readFiles(ctx, request, upload));
    const uploads = await Promise.all(records.map((record) => toUpload(ctx, record)));
    return ok({ ...uploads[0], uploads });
  } catch (error) {
    await upload.withdraw();
    throw error;
  }
}

export const FORM_ROUTES: Record<(typeof ROUTES.Form)[number], typeof receiveForm> = {
  'POST /form': receiveForm,
  'PUT /form': receiveForm,
  'PUT /form/{filename}': receiveForm,
};
