import type { PolicyRequest } from '../../../protocol/backend.js';
import { Refusal } from '../../../protocol/refusal.js';
import type { CreatedUpload, CreateRequest } from '../../../protocol/wire.js';
import { admitFile, admitPiece, keepsLedger } from '../admission/admit-upload.js';
import { chooseLayout, type Delivery, maxSizeFor, needsMultipart } from '../admission/choose-layout.js';
import { findDuplicate } from '../admission/find-duplicate.js';
import type { Description } from '../admission/validate-description.js';
import { validateDescription } from '../admission/validate-description.js';
import { checkRateLimit } from '../limits/rate-limit.js';
import { save } from '../limits/save-record.js';
import { derivedId, randomId } from '../model/ids.js';
import { rulesOf } from '../model/kinds.js';
import { permanentKey, publicKey, temporaryKey } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import type { BaseRecord } from '../model/record.js';
import { type Caller, isErased, multipartIdOf, type Uploading, type UploadRecord } from '../model/record.js';
import { findUpload, retryOnConflict } from '../model/record-store.js';
import { toUpload } from '../model/to-upload.js';
import { isOverdue } from '../model/transitions.js';
import { withSignedLengths } from '../receiving/check-parts.js';
import { signParts } from '../receiving/sign-parts.js';

export interface NewUpload extends CreateRequest {
  protocol: PolicyRequest['protocol'];
  delivery: Delivery;
  echo?: BaseRecord['echo'];
  access?: BaseRecord['access'];
  /** The most that the request can hold, such as the length of a form. It only keeps the parts small. */
  maxSize?: number;
}

async function draftRecord(
  ctx: Context,
  caller: Caller,
  request: NewUpload,
  id: string,
  file: Description,
): Promise<Uploading> {
  const { protocol, delivery, echo, access } = request;
  const admit = delivery.by === 'chunks' && delivery.partial ? admitPiece : admitFile;
  const { folders, ...terms } = await admit(ctx, { caller, file, protocol, maxSize: maxSizeFor(delivery) });
  const createdAt = Date.now();
  const expiresAt = createdAt + ctx.config.uploadExpirySeconds * 1000;
  return {
    ...file,
    ...terms,
    ...chooseLayout(delivery, file, Math.min(terms.maxSize, request.maxSize ?? terms.maxSize)),
    id,
    revision: '',
    status: 'uploading',
    owner: caller.owner,
    ticketId: caller.ticket?.id,
    echo,
    access,
    key: rulesOf(ctx.config, terms).isPublic
      ? publicKey(ctx.config, id, file.filename)
      : permanentKey(ctx.config, folders, id, file.filename),
    createdAt,
    expiresAt,
    dueAt: expiresAt,
  };
}

/** After the record, so that the bucket never holds anything that the table does not know of. */
async function withMultipart(ctx: Context, record: UploadRecord): Promise<UploadRecord> {
  const { transfer } = record;
  const isMissing = record.status === 'uploading' && needsMultipart(record) && multipartIdOf(record) === undefined;
  if (!isMissing || transfer.kind === 'single') return record;
  const key = temporaryKey(ctx.config, record);
  const multipartId = await ctx.multiparts.start(key, { sha256Parts: record.checksum?.algorithm === 'sha256-parts' });
  const saved = await save(ctx, record, { ...record, transfer: { ...transfer, multipartId } });
  if (saved) return saved;
  const current = await findUpload(ctx, undefined, record.id);
  if (multipartIdOf(current) !== multipartId) await ctx.multiparts.abort({ key, id: multipartId });
  return current;
}

function requireSameRequest(
  existing: UploadRecord,
  fingerprint: string | undefined,
  kind: string | undefined,
): UploadRecord {
  const isSameKind = !kind || existing.kind === undefined || existing.kind === kind;
  if (existing.fingerprint === fingerprint && isSameKind) return existing;
  throw new Refusal('wrong_state', 'This requestId was already used for another name, kind, size or checksum.');
}

/** Otherwise a create just tries to write its record, and learns from the failed condition that it is a repeat. */
function isCostlyToRepeat({ config }: Context, { ticket }: Caller, { deduplicate }: NewUpload): boolean {
  return keepsLedger(config) || ticket?.maxFiles !== undefined || deduplicate === true;
}

/** For a create that has been counted against the rate limit. */
async function createOrFind(ctx: Context, caller: Caller, request: NewUpload): Promise<UploadRecord> {
  const file = validateDescription(request);
  const { requestId } = request;
  const id = requestId === undefined ? randomId() : derivedId(caller.owner, caller.ticket?.id, requestId);
  const fingerprint = requestId === undefined ? undefined : derivedId(file.filename, file.size, file.checksum);
  const record = await retryOnConflict(async (lostSoFar) => {
    const existing =
      lostSoFar > 0 || (requestId !== undefined && isCostlyToRepeat(ctx, caller, request))
        ? await ctx.records.get(id)
        : undefined;
    if (existing && !isErased(existing)) return requireSameRequest(existing, fingerprint, request.kind);
    const draft = { ...(await draftRecord(ctx, caller, request, id, file)), fingerprint };
    const wanted = withSignedLengths(draft, request.parts ?? []);
    return (request.deduplicate && (await findDuplicate(ctx, wanted))) || save(ctx, existing, wanted);
  });
  return withMultipart(ctx, record);
}

export async function createUpload(ctx: Context, caller: Caller, request: NewUpload): Promise<UploadRecord> {
  await checkRateLimit(ctx, caller);
  return createOrFind(ctx, caller, request);
}

/** The API's own create, with the first targets. The caller checks the rate limit, once for a whole batch. */
export async function createAndSign(ctx: Context, caller: Caller, request: CreateRequest): Promise<CreatedUpload> {
  const delivery: Delivery = { by: 'signed', partSize: request.partSize };
  const record = await createOrFind(ctx, caller, { ...request, protocol: 'api', delivery });
  const upload = await toUpload(ctx, record);
  if (record.status !== 'uploading' || isOverdue(record)) return { ...upload, parts: [] };
  const unasked = record.transfer.kind === 'single' && record.size !== undefined ? [{ partNumber: 1 }] : [];
  const parts = request.parts?.length ? request.parts : unasked;
  return { ...upload, parts: await signParts(ctx, record, parts, request.method) };
}
