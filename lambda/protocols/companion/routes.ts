import { parse } from '../../http/parse.js';
import type { ApiRequest } from '../../http/request.js';
import { type ApiResponse, ok } from '../../http/response.js';
import { SignPartsBody } from '../../http/schemas.js';
import type { Context } from '../../uploads/model/ports.js';
import type { UploadRecord } from '../../uploads/model/record.js';
import { findUpload, notFound } from '../../uploads/model/record-store.js';
import { abortUpload } from '../../uploads/operations/abort-upload.js';
import { createUpload } from '../../uploads/operations/create-upload.js';
import { partsForResume } from '../../uploads/receiving/list-parts.js';
import { signParts } from '../../uploads/receiving/sign-parts.js';
import { describeFile } from './describe-file.js';

// Companion's `uploadId` is our id. Its `key` is only ever echoed, so it is given out and never read.

/** Only uploads whose bytes go to signed URLs: this function may not list or delete the chunks of a tus upload. */
async function findSigned(ctx: Context, { caller, id }: ApiRequest): Promise<UploadRecord> {
  const record = await findUpload(ctx, caller, id);
  if (record.transfer.kind !== 'multipart' && record.transfer.kind !== 'single') throw notFound();
  return record;
}

/** Always a form POST, which is all that Uppy 6 takes, and which alone can bound a size that is not known. */
export async function signSingleRequest(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const record = await createUpload(ctx, request.caller, {
    ...describeFile(ctx, request),
    protocol: 'companion',
    delivery: { by: 'one-request', unattended: true },
  });
  const [target] = await signParts(ctx, record, [{ partNumber: 1 }], 'POST');
  return ok({ method: 'POST', url: target?.url, fields: target?.fields, expires: target?.expiresIn, id: record.id });
}

export async function createMultipart(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const { id, key } = await createUpload(ctx, request.caller, {
    ...describeFile(ctx, request),
    protocol: 'companion',
    delivery: { by: 'client-parts' },
  });
  return ok({ uploadId: id, key });
}

async function sign(ctx: Context, request: ApiRequest, numbers: string[]): ReturnType<typeof signParts> {
  const { parts } = parse(SignPartsBody, { parts: numbers.map((partNumber) => ({ partNumber })) });
  return signParts(ctx, await findSigned(ctx, request), parts);
}

export async function signPart(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const [target] = await sign(ctx, request, [request.params.partNumber ?? '']);
  return ok({ url: target?.url, expires: target?.expiresIn });
}

export async function signBatch(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const targets = await sign(ctx, request, request.query.get('partNumbers')?.split(',') ?? []);
  return ok({ presignedUrls: Object.fromEntries(targets.map(({ partNumber, url }) => [partNumber, url])) });
}

export async function listParts(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const parts = await partsForResume(ctx, await findSigned(ctx, request));
  return ok(parts.map(({ partNumber, size, etag }) => ({ PartNumber: partNumber, Size: size, ETag: etag })));
}

/** With a body, because Uppy 4 and 5 parse one. */
export async function abort(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  await abortUpload(ctx, request.caller, request.id, await findSigned(ctx, request));
  return ok({});
}
