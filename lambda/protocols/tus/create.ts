import { invalid, quoted } from '../../../protocol/refusal.js';
import { TICKET_PREFIX } from '../../../protocol/routes.js';
import type { ApiRequest } from '../../http/request.js';
import type { ApiResponse } from '../../http/response.js';
import { tooLarge } from '../../uploads/limits/size-limits.js';
import type { Context } from '../../uploads/model/ports.js';
import type { UploadRecord } from '../../uploads/model/record.js';
import { concatenate } from '../../uploads/operations/concatenate-pieces.js';
import { createUpload, type NewUpload } from '../../uploads/operations/create-upload.js';
import { append } from '../../uploads/receiving/append-chunk.js';
import { FALLBACK_FILENAME, firstText, knownType, readDeclarations } from '../declarations.js';
import { hasChunk, numberHeader, readChunk, requireVersion } from './headers.js';
import { parseMetadata } from './metadata.js';
import { progressHeaders } from './progress.js';

/** A ticket's prefix in the URL of a piece. It holds the secret, which is not to be stored. */
const TICKET_IN_URL = /\/t\/[^\s/]+(?=\/)/g;

function describedFile({ headers }: ApiRequest): Omit<NewUpload, 'delivery'> {
  const sent = headers['upload-metadata']?.trim();
  const concat = headers['upload-concat']?.trim();
  const metadata = parseMetadata(sent);
  // tus gives its keys no meaning, so `type` may just as well say `avatar`.
  const types = [metadata.filetype, metadata.type, metadata.contentType, metadata.content_type];
  return {
    protocol: 'tus',
    filename: firstText(metadata.filename, metadata.name) ?? FALLBACK_FILENAME,
    contentType: knownType(...types.filter((type) => type?.includes('/'))),
    metadata,
    ...readDeclarations(metadata),
    echo: {
      ...(sent && { 'upload-metadata': sent }),
      ...(concat && { 'upload-concat': concat.replace(TICKET_IN_URL, TICKET_PREFIX) }),
    },
  };
}

function readLength(request: ApiRequest): number | undefined {
  const length = numberHeader(request, 'Upload-Length');
  const deferral = request.headers['upload-defer-length'];
  if (deferral !== undefined && deferral !== '1')
    throw invalid(`Upload-Defer-Length must be 1; received ${quoted(deferral)}.`);
  if ((length === undefined) === (deferral === undefined)) {
    throw invalid('Give either Upload-Length or Upload-Defer-Length: 1.');
  }
  return length;
}

async function createStaged(ctx: Context, request: ApiRequest, partial: true | undefined): Promise<UploadRecord> {
  const length = readLength(request);
  const file = describedFile(request);
  // A piece may carry the metadata of the whole file, whose size and checksum are not its own.
  const { size = length, checksum } = partial ? {} : file;
  if (length !== undefined && size !== length)
    throw invalid(`Upload-Length is ${length}, but the metadata says ${size}.`);
  const bytes = hasChunk(request) ? readChunk(request) : undefined;
  if (bytes && size !== undefined && bytes.length > size) throw tooLarge(bytes.length, size);
  const record = await createUpload(ctx, request.caller, {
    ...file,
    size,
    checksum,
    delivery: { by: 'chunks', partial },
  });
  return bytes ? append(ctx, record, { offset: 0, bytes }) : record;
}

function createFinal(ctx: Context, request: ApiRequest, urls: string): Promise<UploadRecord> {
  if (request.body.length > 0) throw invalid('A final upload takes no bytes of its own.');
  const ids = (urls.match(/\S+/g) ?? []).map((url) => url.slice(url.lastIndexOf('/') + 1));
  return concatenate(ctx, request.caller, ids, describedFile(request));
}

function createAny(ctx: Context, request: ApiRequest): Promise<UploadRecord> {
  const concat = request.headers['upload-concat']?.trim();
  if (concat === undefined) return createStaged(ctx, request, undefined);
  if (concat === 'partial') return createStaged(ctx, request, true);
  if (concat.startsWith('final;')) return createFinal(ctx, request, concat.slice('final;'.length));
  throw invalid(`Upload-Concat must be "partial", or "final;" and URLs; received ${quoted(concat)}.`);
}

export async function create(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  requireVersion(request);
  const record = await createAny(ctx, request);
  const location = `${ctx.config.apiUrl}${request.prefix}/tus/${record.id}`;
  return { status: 201, headers: { location, ...(await progressHeaders(ctx, record)) } };
}
