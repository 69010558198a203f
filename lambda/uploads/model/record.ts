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
 * The back end can also abort an upload that is processing. Every time in a record is in milliseconds since the epoch.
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
  /** Where the file's size is unknown: the longest length that was signed for each part. */
  signedLengths?: PartRun[];
}

/** Chunks relayed by a function. The first `joinedParts` parts are in the multipart upload, the rest in `chunks`. */
export interface StagedTransfer {
  kind: 'staged';
  multipartId?: string;
  offset: number;
  joinedParts: number;
  chunks: Chunk[];
  /** The streaming request that may move the offset. */
  writer?: string;
  /** Parts that streaming requests are sending to S3. */
  claims?: { partNumber: number; sha256: string; writer?: string }[];
  /** A piece: it never becomes a file by itself, only as a source of a concatenation. */
  partial?: true;
}

export interface ConcatenatedTransfer {
  kind: 'concatenated';
  multipartId?: string;
  sources: { id: string; size: number }[];
  /** What the pieces are charged, which the file is not charged again. */
  chargedToPieces?: number;
}

export type Transfer = SingleTransfer | MultipartTransfer | StagedTransfer | ConcatenatedTransfer;

/** An owner's account counts bytes, and an upload link's counts files. */
export type Scope = 'owner' | 'ticket';

/** `lingering…` count ended uploads whose signed request can still be used. */
export type Counter = 'usedBytes' | 'lingeringBytes' | 'places' | 'lingeringPlaces' | 'pieceBytes';
export type Amounts = Partial<Record<Counter, number>>;

/** What holds in every state. */
export interface BaseRecord {
  id: string;
  /** Random, and new with each write, which is conditional on the one before. */
  revision: string;
  /** Empty in a tombstone: the owner was erased, or the create died before its write. */
  owner: string;
  kind?: string;
  ticketId?: string;
  /** Its upload link's limit, if that has one. */
  maxFiles?: number;
  /** Of the create request, to tell a repeated `requestId` from a reused one. */
  fingerprint?: string;
  filename: string;
  contentType: string;
  metadata: Metadata;
  /** Headers that a protocol has to give back as they came. */
  echo?: Record<string, string>;
  /** Lets the holder of a secret reach this upload on the web function, while the link `ticketId` is valid. */
  access?: { secretHash: string; ticketId?: string; generation?: string };
  size?: number;
  partSize: number;
  partCount?: number;
  partRuns?: PartRun[];
  /** `value` is base64. */
  checksum?: DeclaredChecksum;
  transfer: Transfer;
  /** The permanent key. */
  key: string;
  /** A copy that no signed request can replace was made for the owner's `inspect` function. */
  hasSnapshot?: true;
  minSize: number;
  maxSize: number;
  /** The kind's or the policy's rules, and the upload link's; the file must pass each list. */
  typeRules: string[][];
  /** Present when the file counts towards its owner's usage. `room` was free when an upload of unknown size began. */
  quota?: { limit?: number; room?: number };
  /** While the size is unknown or not enforced: the most bytes that have been signed for, announced or seen. */
  expectedBytes?: number;
  /** What the accounts hold for this upload. */
  reserved?: Amounts;
  /** The ledger entries that this record has accepted, and that may still be open. */
  acceptedEntries?: Partial<Record<Scope, string[]>>;
  /** Of a piece: the concatenation that has claimed it. */
  joinedInto?: string;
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
  /** Until then a signed request, or a worker that was interrupted, can still write to the bucket. */
  lateWritesUntil?: number;
  /** Its bytes are gone and it is refunded, but `lateWritesUntil` has not passed. */
  lingering?: true;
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
export type Ready = BaseRecord & PendingCleanup & { status: 'ready'; size: number; claimBy?: number; locked?: true };
export type Deleted = BaseRecord &
  PendingCleanup & {
    status: 'deleted';
    size: number;
    reason: 'requested' | 'unclaimed';
  };
export type Rejected = BaseRecord & PendingCleanup & { status: 'rejected'; error: Reason };
export type Aborted = BaseRecord &
  PendingCleanup & {
    status: 'aborted';
    /** Of a piece: the ready file that holds its bytes. The piece keeps its charge as long as that file exists. */
    chargedFor?: string;
  };
export type Expired = BaseRecord & PendingCleanup & { status: 'expired' };

export type Ended = Ready | Deleted | Rejected | Aborted | Expired;
export type UploadRecord = Uploading | Processing | Failed | Ended;

export function hasEnded(record: UploadRecord): record is Ended {
  return record.status !== 'uploading' && record.status !== 'processing' && record.status !== 'failed';
}

export function isErased({ owner }: BaseRecord): boolean {
  return owner === '';
}

export function isPiece({ transfer }: Pick<BaseRecord, 'transfer'>): boolean {
  return transfer.kind === 'staged' && transfer.partial === true;
}

export function pieceIdsOf({ transfer }: BaseRecord): string[] {
  return transfer.kind === 'concatenated' ? [...new Set(transfer.sources.map(({ id }) => id))] : [];
}

/** Still open, and nobody will call complete. */
export function isUnattended({ status, transfer }: UploadRecord): boolean {
  return status === 'uploading' && transfer.kind === 'single' && transfer.unattended === true;
}

export function multipartIdOf({ transfer }: BaseRecord): string | undefined {
  return transfer.kind === 'single' ? undefined : transfer.multipartId;
}

/** Who is asking. Under an upload link, only that link's uploads exist. */
export interface Caller {
  owner: string;
  claims: Record<string, string>;
  ticket?: TicketRecord;
}

export interface TicketRecord {
  /** The hash of the secret; of a named link, the hash of its owner and name. */
  id: string;
  name?: string;
  /** Of a named link. Revoking ends it, so that issuing the link again does not revive the earlier secrets. */
  generation?: string;
  kind?: string;
  owner: string;
  claims: Record<string, string>;
  issuedAt?: number;
  expiresAt: number;
  revoked?: true;
  maxFileSize?: number;
  maxFiles?: number;
  allowedTypes?: string[];
  metadata?: Metadata;
}
