import { invalid, quoted } from '../../../protocol/refusal.js';
import type { RelayRequest } from '../../http/request.js';
import type { ApiResponse } from '../../http/response.js';
import { accessBySecret } from '../../uploads/admission/authenticate-upload-secret.js';
import { tooLarge } from '../../uploads/limits/size-limits.js';
import type { Context } from '../../uploads/model/ports.js';
import type { UploadRecord } from '../../uploads/model/record.js';
import { concatenate } from '../../uploads/operations/concatenate-pieces.js';
import { createUpload, type NewUpload } from '../../uploads/operations/create-upload.js';
import { withdrawUpload } from '../../uploads/operations/withdraw-upload.js';
import { appendChunk } from '../../uploads/receiving/append-chunk.js';
import { FALLBACK_FILENAME, firstText, knownType, readDeclarations, readKind } from '../declarations.js';
import { bufferIfSmall, hasBytes, hasChunk, readChunk } from './chunk.js';
import { numberHeader, requireVersion } from './headers.js';
import { locationOf, newSecret, secretOfConcatenation, withoutSecrets } from './location.js';
import { NAME_KEYS, parseMetadata, TYPE_KEYS } from './metadata.js';
import { progressHeaders } from './progress.js';

type Description = Omit<NewUpload, 'delivery'>;

const FINAL = 'final;';

function describeFile({ config }: Context, { headers, caller }: RelayRequest, secret?: string): Description {
  const sent = headers['upload-metadata']?.trim();
  const concat = headers['upload-concat']?.trim();
  const metadata = parseMetadata(sent);
  // tus gives its keys no meaning, so `type` may just as well say `avatar`.
  const types = TYPE_KEYS.map((key) => metadata[key]).filter((type) => type?.includes('/'));
  return {
    protocol: 'tus',
    filename: firstText(...NAME_KEYS.map((key) => metadata[key])) ?? FALLBACK_FILENAME,
    contentType: knownType(...types),
    kind: readKind(config, metadata),
    metadata,
    ...readDeclarations(metadata),
    access: accessBySecret(caller, secret),
    echo: { ...(sent && { 'upload-metadata': sent }), ...(concat && { 'upload-concat': withoutSecrets(concat) }) },
  };
}

function readLength(request: RelayRequest): number | undefined {
  const length = numberHeader(request, 'Upload-Length');
  const deferral = request.headers['upload-defer-length'];
  if (deferral !== undefined && deferral !== '1')
    throw invalid(`Upload-Defer-Length must be 1; received ${quoted(deferral)}.`);
  if ((length === undefined) === (deferral === undefined)) {
    throw invalid('Give either Upload-Length or Upload-Defer-Length: 1.');
  }
  return length;
}

async function createStaged(ctx: Context, request: RelayRequest, file: Description): Promise<UploadRecord> {
  const concat = request.headers['upload-concat']?.trim();
  if (concat !== undefined && concat !== 'partial') {
    throw invalid(`Upload-Concat must be "partial", or "${FINAL}" and URLs; received ${quoted(concat)}.`);
  }
  const partial = concat === undefined ? undefined : true;
  const length = readLength(request);
  // A piece may carry the metadata of the whole file, whose size and checksum are not its own.
  const { size = length, checksum } = partial ? {} : file;
  if (length !== undefined && size !== length)
    throw invalid(`Upload-Length is ${length}, but the metadata says ${size}.`);
  const chunk = hasChunk(request) ? await bufferIfSmall(readChunk(ctx, request)) : undefined;
  if (chunk?.length && size !== undefined && chunk.length > size) throw tooLarge(chunk.length, size);
  const delivery = { by: 'chunks', partial } as const;
  const record = await createUpload(ctx, request.caller, { ...file, size, checksum, delivery });
  try {
    return chunk ? await appendChunk(ctx, record, { offset: 0 }, chunk) : record;
  } catch (error) {
    // The client never learns the URL, so it could neither resume nor terminate this upload.
    await withdrawUpload(ctx, request.caller, record.id);
    throw error;
  }
}

async function createFinal(
  ctx: Context,
  request: RelayRequest,
  file: Description,
  urls: string,
): Promise<UploadRecord> {
  if (await hasBytes(request.body)) throw invalid('A final upload takes no bytes of its own.');
  const ids = (urls.match(/\S+/g) ?? []).map((url) => url.slice(url.lastIndexOf('/') + 1));
  return concatenate(ctx, request.caller, ids, file);
}

export async function create(ctx: Context, request: RelayRequest): Promise<ApiResponse> {
  requireVersion(request);
  const concat = request.headers['upload-concat']?.trim();
  const urls = concat?.startsWith(FINAL) ? concat.slice(FINAL.length) : undefined;
  const secret = urls === undefined ? newSecret(ctx) : secretOfConcatenation(ctx, urls);
  const file = describeFile(ctx, request, secret);
  const record = await (urls === undefined ? createStaged(ctx, request, file) : createFinal(ctx, request, file, urls));
  const location = locationOf(ctx, request, record, secret);
  return { status: 201, headers: { location, ...(await progressHeaders(ctx, record)) } };
}
