import * as v from 'valibot';
import {
  MAX_BATCH_SIZE,
  MAX_OWNER_BYTES,
  MAX_PAGE_SIZE,
  MAX_PARTS,
  MAX_PARTS_PER_CALL,
  MAX_REQUEST_ID_LENGTH,
  MAX_TICKET_FILES,
  MAX_TICKET_NAME_LENGTH,
  MAX_TICKET_SECONDS,
  MAX_URL_SECONDS,
} from '../../protocol/limits.js';
import { CHECKSUM_ALGORITHMS, STATUSES } from '../../protocol/wire.js';
import { AnyObject, TypeRules } from '../uploads/model/schemas.js';

// The canonical form of each request. `parse` first brings the ways in which people write it into this form.

type Schema<T> = v.GenericSchema<T, T>;

function whole(min: number, max: number = Number.MAX_SAFE_INTEGER): Schema<number> {
  return v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));
}

function listOf<T>(item: Schema<T>, max: number, min = 0): Schema<T[]> {
  return v.pipe(v.array(item), v.minLength(min), v.maxLength(max));
}

export { AnyObject };

const bytes = whole(0);
const partNumber = whole(1, MAX_PARTS);
const text = v.string();
const kind = v.optional(text);
const method = v.optional(v.picklist(['PUT', 'POST']));
const checksum = v.optional(v.object({ algorithm: v.picklist(CHECKSUM_ALGORITHMS), value: v.optional(text) }));
const partRequest = v.object({ partNumber, sha256: v.optional(text), size: v.optional(bytes) });

export const CreateBody = v.object({
  filename: text,
  kind,
  size: v.optional(bytes),
  contentType: v.optional(text),
  metadata: v.optional(AnyObject),
  checksum,
  partSize: v.optional(whole(1)),
  parts: v.optional(listOf(partRequest, MAX_PARTS_PER_CALL)),
  requestId: v.optional(v.pipe(text, v.minLength(1), v.maxLength(MAX_REQUEST_ID_LENGTH))),
  deduplicate: v.optional(v.boolean()),
  method,
});

export const SignPartsBody = v.object({ parts: listOf(partRequest, MAX_PARTS_PER_CALL, 1), method });

export const CompleteBody = v.object({
  checksum,
  size: v.optional(bytes),
  parts: v.optional(listOf(v.object({ partNumber, etag: v.optional(text) }), MAX_PARTS)),
});

export const BatchCompleteEntry = v.object({ id: text, ...CompleteBody.entries });

/** The entries are parsed one by one, so that a bad one fails alone. */
export const BatchBody = v.object({ uploads: listOf(v.unknown(), MAX_BATCH_SIZE) });

export const ListQuery = v.object({
  status: v.optional(v.picklist(STATUSES)),
  kind,
  cursor: v.optional(text),
  limit: v.optional(whole(1, MAX_PAGE_SIZE)),
});

export const CursorQuery = v.object({ cursor: v.optional(text) });

export const TicketBody = v.object({
  expiresIn: v.pipe(whole(1, MAX_TICKET_SECONDS), v.metadata({ unit: 'seconds' })),
  name: v.optional(v.pipe(text, v.minLength(1), v.maxLength(MAX_TICKET_NAME_LENGTH))),
  kind,
  maxFileSize: v.optional(v.pipe(bytes, v.metadata({ unit: 'bytes' }))),
  maxFiles: v.optional(whole(1, MAX_TICKET_FILES)),
  allowedTypes: v.optional(TypeRules),
  metadata: v.optional(AnyObject),
});

const owner = v.pipe(
  text,
  v.minLength(1),
  v.check(
    (name) => name.isWellFormed() && Buffer.byteLength(name) <= MAX_OWNER_BYTES,
    `valid Unicode of at most ${MAX_OWNER_BYTES} bytes`,
  ),
);

export const IssueTicketPayload = v.object({
  ...TicketBody.entries,
  // It becomes a caller, and is checked as one.
  owner: v.pipe(text, v.minLength(1)),
  claims: v.optional(v.record(text, text)),
});
export const RevokeTicketPayload = v.object({ owner, revoke: text });
export const UploadPayload = v.object({ id: text, owner: v.optional(owner) });
export const OwnerPayload = v.object({ owner });
export const ListPayload = v.object({ owner, ...ListQuery.entries });
export const ListTicketsPayload = v.object({ owner, ...CursorQuery.entries });
export const TicketPayload = v.object({ owner, id: text });
export const ClaimPayload = v.object({ ...UploadPayload.entries, kind, lock: v.optional(v.boolean()) });
export const DownloadPayload = v.object({
  ...UploadPayload.entries,
  expiresIn: v.optional(v.pipe(whole(1, MAX_URL_SECONDS), v.metadata({ unit: 'seconds' }))),
});
