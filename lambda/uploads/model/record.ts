import type { AnnouncedStatus } from '../../../protocol/backend.js';
import type { ErrorCode } from '../../../protocol/errors.js';
import type { DeclaredChecksum, Metadata, PartRun } from '../../../protocol/wire.js';

/*
 * uploading ──► processing ──► ready ──► deleted
 *     │            │   ▲
 *     │            │   └──► failed ──► aborted | expired
 *     ├────────────┴──► rejected
 *     └──► aborted | expired
 *
 * Every time in a record is in milliseconds since the epoch.
 */

/** Bytes `start` to `start + size` of the file, in an object of their own. */
export interface Chunk {
  name: string;
  start: number;
  size: number;
}

/** One signed request. An unattended one is completed by S3's event. */
export interface SingleTransfer {
  kind: 'single';
  unattended?: true;
}

/** Signed parts. With `clientCuts` the client, not `partSize`, decides where they begin. */
export interface MultipartTransfer {
  kind: 'multipart';
  multipartId?: string;
  clientCuts?: true;
}

/** Chunks relayed by a function. The first `joinedParts` parts are in the multipart upload, the rest in `chunks`. */
export interface StagedTransfer {
  kind: 'staged';
  multipartId?: string;
  offset: number;
  joinedParts: number;
  chunks: Chunk[];
  /** Never becomes a file by itself, only as a source of a concatenation. */
  partial?: true;
}

export interface ConcatenatedTransfer {
  kind: 'concatenated';
  multipartId?: string;
  sources: { id: string; size: number }[];
}

export type Transfer = SingleTransfer | MultipartTransfer | StagedTransfer | ConcatenatedTransfer;

/** What holds in every state. */
export interface BaseRecord {
  id: string;
  /** Random, and new with each write, which is conditional on the one before. */
  revision: string;
  owner: string;
  ticketId?: string;
  /** Counts against its ticket's `maxFiles`. */
  holdsSlot?: true;
  /** Of the create request, to tell a repeated `requestId` from a reused one. */
  fingerprint?: string;
  filename: string;
  contentType: string;
  metadata: Metadata;
  /** Headers that a dialect has to give back as they came. */
  echo?: Record<string, string>;
  size?: number;
  partSize: number;
  partCount?: number;
  partRuns?: PartRun[];
  /** `value` is base64. */
  checksum?: DeclaredChecksum;
  transfer: Transfer;
  /** The permanent key. */
  key: string;
  minSize: number;
  maxSize: number;
  /** The stack's rules and the ticket's; the file must pass each list. */
  typeRules: string[][];
  /** Present when the file counts towards its owner's usage. `room` was free when an upload of unknown size began. */
  quota?: { limit?: number; room?: number };
  /** The ledger entries that this record has accepted. */
  charge?: { entryId: string; bytes: number };
  refundId?: string;
  createdAt: number;
  expiresAt: number;
}

export interface HashCheckpoint {
  offset: number;
  /** The hashers' saved states: of the file or the current part, and of the parts' digests. */
  inner: string;
  outer?: string;
}

/** Everything but `startedAt` holds only for the temporary object with this `etag`. */
export interface Progress {
  startedAt: number;
  etag?: string;
  hash?: HashCheckpoint;
  checked?: true;
  /** The multipart upload to the permanent key. */
  copyId?: string;
}

export interface Reason {
  code: ErrorCode;
  message: string;
}

/** `dueAt` is set as long as bytes, quota or events are still owed; the sweep then finishes the job. */
interface PendingCleanup {
  dueAt?: number;
  unannounced: AnnouncedStatus[];
  /** Present once processing has begun, and so something may be at the permanent key. */
  progress?: Progress;
}

export type Uploading = BaseRecord & { status: 'uploading'; dueAt: number };
export type Processing = BaseRecord & {
  status: 'processing';
  size: number;
  progress: Progress;
  /** Since the last checkpoint. */
  attempts: number;
  /** The end of the lease, or of the pause after a fault. Nobody else starts work before it. */
  heldUntil: number;
  dueAt: number;
};
export type Failed = BaseRecord & { status: 'failed'; size: number; progress: Progress; error: Reason; dueAt: number };
export type Ready = BaseRecord & PendingCleanup & { status: 'ready'; size: number; claimBy?: number };
export type Deleted = BaseRecord &
  PendingCleanup & { status: 'deleted'; size: number; reason: 'requested' | 'unclaimed' };
export type Rejected = BaseRecord & PendingCleanup & { status: 'rejected'; error: Reason };
export type Aborted = BaseRecord & PendingCleanup & { status: 'aborted'; joinedInto?: string };
export type Expired = BaseRecord & PendingCleanup & { status: 'expired' };

export type Ended = Ready | Deleted | Rejected | Aborted | Expired;
export type UploadRecord = Uploading | Processing | Failed | Ended;

export function hasEnded(record: UploadRecord): record is Ended {
  return record.status !== 'uploading' && record.status !== 'processing' && record.status !== 'failed';
}

export function isPiece({ transfer }: Pick<BaseRecord, 'transfer'>): boolean {
  return transfer.kind === 'staged' && transfer.partial === true;
}

/** Still open, and nobody will call complete. */
export function isUnattended({ status, transfer }: UploadRecord): boolean {
  return status === 'uploading' && transfer.kind === 'single' && transfer.unattended === true;
}

export function multipartIdOf({ transfer }: BaseRecord): string | undefined {
  return transfer.kind === 'single' ? undefined : transfer.multipartId;
}

/** Who is asking. Under a ticket, only that ticket's uploads exist. */
export interface Caller {
  owner: string;
  claims: Record<string, string>;
  ticket?: TicketRecord;
}

export interface TicketRecord {
  /** The hash of the secret. */
  id: string;
  owner: string;
  claims: Record<string, string>;
  expiresAt: number;
  revoked?: true;
  maxFileSize?: number;
  maxFiles?: number;
  allowedTypes?: string[];
  metadata?: Metadata;
}
