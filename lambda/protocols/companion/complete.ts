import { readJsonOrForm } from '../../http/body.js';
import { parse } from '../../http/parse.js';
import type { ApiRequest } from '../../http/request.js';
import { type ApiResponse, ok } from '../../http/response.js';
import { CompleteBody } from '../../http/schemas.js';
import type { Context } from '../../uploads/model/ports.js';
import { toUpload } from '../../uploads/model/to-upload.js';
import { completeAndWait } from '../../uploads/operations/complete-upload.js';
import { readDeclarations } from '../declarations.js';

/** Reads the numbers out of `parts[0][PartNumber]=1`; the ETags are not needed. */
function fromForm(form: URLSearchParams): unknown {
  const numbers = [...form].filter(([name]) => /^parts\[\d*\]\[part_?number\]$/i.test(name));
  const parts = numbers.length > 0 ? numbers.map(([, partNumber]) => ({ partNumber })) : undefined;
  return { parts, ...readDeclarations(Object.fromEntries(form)) };
}

export async function complete(ctx: Context, request: ApiRequest): Promise<ApiResponse> {
  const sent = readJsonOrForm(request);
  const inBody = parse(CompleteBody, sent instanceof URLSearchParams ? fromForm(sent) : sent);
  const { size = inBody.size, checksum = inBody.checksum } = readDeclarations(Object.fromEntries(request.query));
  const body = { ...inBody, size, checksum };
  const upload = await toUpload(ctx, await completeAndWait(ctx, request.caller, request.id, body));
  return ok({ ...upload, location: upload.url });
}
