import type { PolicyRequest } from '../../../protocol/backend.js';
import { MAX_PART_SIZE } from '../../../protocol/limits.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { CreatedUpload, CreateRequest } from '../../../protocol/wire.js';
import {
  admitUpload,
  countAgainstRateLimit,
  type Description,
  validateDescription,
} from '../admission/admit-upload.js';
import { chooseLayout, type Delivery, MAX_STAGED_SIZE, needsMultipart } from '../admission/choose-layout.js';
import { requireRoom, saveCharged } from '../limits/reservations.js';
import { derivedId, randomId } from '../model/ids.js';
import { permanentKey, temporaryKey } from '../model/object-keys.js';
import type { Context } from '../model/ports.js';
import { type Caller, multipartIdOf, type Ready, type Uploading, type UploadRecord } from '../model/record.js';
import { findUpload, isVisible, retryOnConflict, save } from '../model/record-store.js';
import { toUpload } from '../model/to-upload.js';
import { isOverdue } from '../model/transitions.js';
import { checkParts, signParts } from '../receiving/sign-parts.js';

export interface NewUpload extends CreateRequest {
  protocol: PolicyRequest['protocol'];
  delivery: Delivery;
  echo?: Record<string, string>;
}

const MAX_SIZE_BY_DELIVERY: Partial<Record<Delivery['by'], number>> = {
  'one-request': MAX_PART_SIZE,
  chunks: MAX_STAGED_SIZE,
  concatenation: MAX_STAGED_SIZE,
};

async function draft(
  ctx: Context,
  caller: Caller,
  request: NewUpload,
  id: string,
  file: Description,
): Promise<Uploading> {
  const { owner, ticket } = caller;
  const { protocol, delivery, echo } = request;
  const partial = delivery.by === 'chunks' ? delivery.partial : undefined;
  const origin = { protocol, partial, maxSize: MAX_SIZE_BY_DELIVERY[delivery.by] };
  const { folders, quota, ...terms } = await admitUpload(ctx, caller, file, origin);
  // A piece is not charged: its bytes are, as part of the whole.
  const checksRoom = quota?.limit !== undefined && (file.size === undefined || partial);
  const room = checksRoom ? await requireRoom(ctx, owner, quota.limit ?? 0, file.size) : undefined;
  const createdAt = Date.now();
  const expiresAt = createdAt + ctx.config.uploadExpirySeconds * 1000;
  return {
    ...file,
    ...terms,
    ...chooseLayout(delivery, file, terms.maxSize),
    id,
    revision: '',
    status: 'uploading',
    owner,
    ticketId: ticket?.id,
    holdsSlot: ticket?.maxFiles !== undefined && !partial ? true : undefined,
    echo,
    key: permanentKey(ctx.config, folders, id, file.filename),
    quota: quota && !partial ? { ...quota, room } : undefined,
    createdAt,
    expiresAt,
    dueAt: expiresAt,
  };
}

async function findDuplicate(ctx: Context, caller: Caller, wanted: Uploading): Promise<Ready | undefined> {
  if (wanted.size === undefined || wanted.checksum?.value === undefined) {
    throw invalid('deduplicate needs size and checksum.value in the same request.');
  }
  for (const id of await ctx.records.withContent(wanted)) {
    const record = await ctx.records.get(id);
    if (record?.status !== 'ready' || !isVisible(record, caller)) continue;
    if (record.claimBy === undefined || record.claimBy > Date.now()) return record;
  }
  return undefined;
}

/** Undefined when a twin with the same `requestId` got there first. */
async function insert(ctx: Context, { ticket }: Caller, record: Uploading): Promise<Uploading | undefined> {
  if (!ticket || !record.holdsSlot) return saveCharged(ctx, undefined, record);
  if (!(await ctx.tickets.takeSlot(ticket, record.id))) {
    throw new Refusal('forbidden', `This upload link allows ${ticket.maxFiles} file(s), and all are taken.`);
  }
  try {
    return await saveCharged(ctx, undefined, record);
  } catch (error) {
    if (!(await ctx.records.get(record.id))) await ctx.tickets.freeSlot(ticket.id, record.id);
    throw error;
  }
}

/** After the stub, so that the bucket never holds anything that the table does not know of. */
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

/** For a caller whose turn under the rate limit has been taken. */
async function createInTurn(ctx: Context, caller: Caller, request: NewUpload): Promise<UploadRecord> {
  const file = validateDescription(request);
  const { requestId } = request;
  const id = requestId === undefined ? randomId() : derivedId(caller.owner, caller.ticket?.id, requestId);
  const fingerprint = requestId === undefined ? undefined : derivedId(file.filename, file.size, file.checksum);
  let mayExist = requestId !== undefined;
  const record = await retryOnConflict(async () => {
    const existing = mayExist ? await ctx.records.get(id) : undefined;
    if (existing && existing.fingerprint !== fingerprint) {
      throw new Refusal('wrong_state', 'This requestId was already used for another name, size or checksum.');
    }
    if (existing) return existing;
    mayExist = true;
    const wanted = { ...(await draft(ctx, caller, request, id, file)), fingerprint };
    checkParts(wanted, request.parts ?? []);
    return (request.deduplicate && (await findDuplicate(ctx, caller, wanted))) || insert(ctx, caller, wanted);
  });
  return withMultipart(ctx, record);
}

export async function checkRateLimit(ctx: Context, caller: Caller): Promise<void> {
  const { refusal } = await countAgainstRateLimit(ctx, caller.owner, 1);
  if (refusal) throw refusal;
}

export async function createUpload(ctx: Context, caller: Caller, request: NewUpload): Promise<UploadRecord> {
  await checkRateLimit(ctx, caller);
  return createInTurn(ctx, caller, request);
}

/** The API's own create, with the first targets. The turn is taken apart, since a batch takes all of its at once. */
export async function createAndSign(ctx: Context, caller: Caller, request: CreateRequest): Promise<CreatedUpload> {
  const delivery: Delivery = { by: 'signed', partSize: request.partSize };
  const record = await createInTurn(ctx, caller, { ...request, protocol: 'api', delivery });
  const upload = await toUpload(ctx, record);
  if (record.status !== 'uploading' || isOverdue(record)) return { ...upload, parts: [] };
  const unasked = record.transfer.kind === 'single' ? [{ partNumber: 1 }] : [];
  const parts = request.parts?.length ? request.parts : unasked;
  return { ...upload, parts: await signParts(ctx, record, parts, request.method) };
}
