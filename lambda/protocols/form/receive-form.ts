import contentDisposition from 'content-disposition';
import { MAX_RELAYED_BYTES } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import type { DeclaredChecksum } from '../../../protocol/wire.js';
import { mediaTypeOf } from '../../http/body.js';
import { type ApiRequest, type HttpRequest, notUtf8 } from '../../http/request.js';
import { type ApiResponse, ok } from '../../http/response.js';
import { digestOf, requireDigest } from '../../uploads/model/checksums.js';
import type { Context } from '../../uploads/model/ports.js';
import { toUpload } from '../../uploads/model/to-upload.js';
import { uploadFormFiles } from '../../uploads/operations/upload-form-files.js';
import { FALLBACK_FILENAME, firstText, knownType, readDeclarations } from '../declarations.js';
import { collectFields, type Form, type FormFile, readMultipartForm } from './parse-form.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';

function nameInHeader(header: string | undefined): string | undefined {
  try {
    return header === undefined ? undefined : contentDisposition.parse(header).parameters.filename;
  } catch {
    throw invalid(`Content-Disposition cannot be read; received ${quoted(header)}.`);
  }
}

function readRawFile(request: HttpRequest): Form {
  const { params, query, headers, body } = request;
  const isUrlEncoded = mediaTypeOf(request) === URL_ENCODED;
  const named = firstText(params.filename, query.get('filename'), query.get('name'));
  const filename = named ?? nameInHeader(headers['content-disposition']);
  if ((isUrlEncoded || body.length === 0) && request.route === 'POST /form' && filename === undefined) {
    throw invalid('The form carries no file. Give it enctype="multipart/form-data".');
  }
  // That type is what `curl --data-binary` calls any file.
  const contentType = isUrlEncoded ? undefined : headers['content-type'];
  return { files: [{ filename, contentType, bytes: body }], fields: {} };
}

function notTheMd5(declared: string): Refusal {
  return new Refusal('checksum_mismatch', `Content-MD5 is ${declared}, which is not the MD5 of what arrived.`);
}

/** Content-MD5 is of the whole body; but for a form with one file, people also send that file's. */
function headerChecksum(
  { headers, body }: HttpRequest,
  files: FormFile[],
  file: FormFile,
): DeclaredChecksum | undefined {
  const header = headers['content-md5'];
  if (header === undefined) return undefined;
  const declared = requireDigest('md5', header, 'Content-MD5');
  const actual = digestOf('md5', file.bytes);
  if (declared === digestOf('md5', body) || (files.length === 1 && declared === actual)) {
    return { algorithm: 'md5', value: actual };
  }
  throw notTheMd5(declared);
}

function partChecksum({ md5, bytes }: FormFile): DeclaredChecksum | undefined {
  if (md5 === undefined) return undefined;
  const value = requireDigest('md5', md5, 'Content-MD5');
  if (value === digestOf('md5', bytes)) return { algorithm: 'md5', value };
  throw notTheMd5(value);
}

export async function receiveForm(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  if (request.bodyMayBeAltered && request.headers['content-md5'] === undefined) throw notUtf8();
  const isForm = mediaTypeOf(request) === 'multipart/form-data';
  const { files, fields } = isForm ? await readMultipartForm(request) : readRawFile(request);
  if (files.length === 0) throw invalid('The form carries no file.');
  const total = files.reduce((sum, file) => sum + file.bytes.length, 0);
  if (total > MAX_RELAYED_BYTES) {
    const advice = 'Send larger files through tus or the multipart routes.';
    throw new Refusal('too_large', `A form may carry at most ${MAX_RELAYED_BYTES} bytes; received ${total}. ${advice}`);
  }
  const metadata = { ...collectFields(request.query), ...fields };
  const declared = readDeclarations(metadata);
  if (files.length > 1 && (declared.checksum || declared.size !== undefined)) {
    throw invalid('A size or checksum field is ambiguous in a form with several files.');
  }
  const relayed = files.map((file) => {
    const fromHeader = headerChecksum(request, files, file);
    const fromPart = partChecksum(file);
    const described = {
      filename: file.filename ?? FALLBACK_FILENAME,
      contentType: knownType(file.contentType),
      size: declared.size ?? file.bytes.length,
      checksum: declared.checksum ?? fromHeader ?? fromPart,
      metadata,
    };
    return { request: described, bytes: file.bytes };
  });
  const uploads = await Promise.all(
    (await uploadFormFiles(ctx, request.caller, relayed)).map((record) => toUpload(ctx, record)),
  );
  return ok({ ...uploads[0], uploads });
}
