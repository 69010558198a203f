import { invalid, Refusal } from '../../../protocol/refusal.js';
import { TICKET_PREFIX } from '../../../protocol/routes.js';
import type { RelayRequest } from '../../http/request.js';
import { type ApiResponse, NO_CONTENT, redirect } from '../../http/response.js';
import { tooLarge } from '../../uploads/limits/size-limits.js';
import type { Context } from '../../uploads/model/ports.js';
import type { UploadRecord } from '../../uploads/model/record.js';
import { findUpload, notFound, wrongState } from '../../uploads/model/record-store.js';
import { statusOf } from '../../uploads/model/to-upload.js';
import { abortUpload } from '../../uploads/operations/abort-upload.js';
import { forgetJoined } from '../../uploads/operations/concatenate-pieces.js';
import { deleteFile } from '../../uploads/operations/delete-file.js';
import { locateFile } from '../../uploads/operations/locate-file.js';
import { lengthIsFixed, WrongOffset } from '../../uploads/receiving/append-checks.js';
import { appendChunk } from '../../uploads/receiving/append-chunk.js';
import { awaitWriter } from '../../uploads/receiving/stream-writer.js';
import { hasBytes, readChunk } from './chunk.js';
import { capabilities, onEndpoint } from './endpoint.js';
import { methodOf, notAllowed, numberHeader, requireVersion } from './headers.js';
import { offsetOf, progressHeaders, stillVerifying } from './progress.js';

const GONE = 410;

/** Throws for an upload that is gone. A piece of a ready file is not, so that a lost final request can be repeated. */
async function requirePresent(ctx: Context, record: UploadRecord): Promise<void> {
  if (record.status === 'aborted' && record.joinedInto !== undefined) {
    if ((await ctx.records.get(record.joinedInto))?.status === 'ready') return;
  }
  if (statusOf(record) === 'expired') throw wrongState(record, 'go on');
  if (record.status === 'aborted' || record.status === 'deleted') throw notFound();
  if (record.status === 'rejected') throw new Refusal(record.error.code, record.error.message, { status: GONE });
}

async function head(ctx: Context, { prefix }: RelayRequest, found: UploadRecord): Promise<ApiResponse> {
  const record = await awaitWriter(ctx, found);
  await requirePresent(ctx, record);
  const headers = {
    ...(await progressHeaders(ctx, record)),
    ...(record.size === undefined ? { 'upload-defer-length': 1 } : { 'upload-length': record.size }),
    ...record.echo,
    'upload-concat': record.echo?.['upload-concat']?.replaceAll(TICKET_PREFIX, () => prefix),
  };
  return { status: 200, headers };
}

async function patch(ctx: Context, request: RelayRequest, found: UploadRecord): Promise<ApiResponse> {
  if (found.transfer.kind === 'concatenated') throw new Refusal('forbidden', 'A final upload cannot be patched.');
  await requirePresent(ctx, found);
  const chunk = readChunk(ctx, request);
  const offset = numberHeader(request, 'Upload-Offset');
  if (offset === undefined) throw invalid('Upload-Offset is required.');
  const size = numberHeader(request, 'Upload-Length');
  if (found.status !== 'uploading') {
    if (offset !== offsetOf(found)) throw new WrongOffset(offsetOf(found), offset);
    if (await hasBytes(chunk)) throw tooLarge(offset + (chunk.length ?? 1), offset);
    if (size !== undefined && size !== offset) throw lengthIsFixed(offset, size);
  }
  const record = found.status === 'uploading' ? await appendChunk(ctx, found, { offset, size }, chunk) : found;
  return { status: 204, headers: await progressHeaders(ctx, record) };
}

async function terminate(ctx: Context, { caller, id }: RelayRequest, record: UploadRecord): Promise<ApiResponse> {
  if (record.status === 'processing') throw stillVerifying();
  const isGone = (record.status === 'aborted' && !record.joinedInto) || record.status === 'deleted';
  // Repeated even when it is gone, in case the first attempt died before the bytes were removed.
  if (record.status === 'ready' || record.status === 'deleted') await deleteFile(ctx, caller, id);
  else await abortUpload(ctx, caller, id, record);
  if (isGone) throw notFound();
  if (record.status === 'aborted') await forgetJoined(ctx, id);
  return NO_CONTENT;
}

async function download(ctx: Context, _request: RelayRequest, record: UploadRecord): Promise<ApiResponse> {
  await requirePresent(ctx, record);
  return redirect(await locateFile(ctx, record));
}

const METHODS = new Map([
  ['HEAD', head],
  ['PATCH', patch],
  ['DELETE', terminate],
  ['GET', download],
]);

export async function onUpload(ctx: Context, request: RelayRequest): Promise<ApiResponse> {
  if (request.id === '') return onEndpoint(ctx, request);
  const method = methodOf(request.route, request.headers);
  if (method === 'OPTIONS') return capabilities(ctx);
  if (method !== 'GET') requireVersion(request);
  const record = await findUpload(ctx, request.caller, request.id);
  if (record.transfer.kind !== 'staged' && record.transfer.kind !== 'concatenated') throw notFound();
  const handle = METHODS.get(method);
  if (!handle) throw notAllowed(method);
  return handle(ctx, request, record);
}
