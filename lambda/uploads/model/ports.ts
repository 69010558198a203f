import type { PolicyRequest, UploadEventDetail } from '../../../protocol/backend.js';
import type { MetricName, ServiceConfig } from '../../../protocol/deployment.js';
import type { StoredPart, Target } from '../../../protocol/wire.js';
import type { Amounts, Scope, TicketRecord, UploadRecord } from './record.js';

/** `id` is the owner, or the upload link's id. */
export interface AccountKey {
  scope: Scope;
  id: string;
}

export type DueItem = { uploadId: string } | { account: AccountKey };

export interface Records {
  get(id: string): Promise<UploadRecord | undefined>;
  /** Leaves out those that are missing or unreadable. */
  getMany(ids: string[]): Promise<UploadRecord[]>;
  /** False when the stored revision is not `expected`; undefined expects no record at all. */
  put(record: UploadRecord, expected: string | undefined): Promise<boolean>;
  /** Newest first, from just past a position. May lag behind. */
  ofOwner(
    owner: string,
    after: Pick<UploadRecord, 'createdAt' | 'id'> | undefined,
    pageSize: number,
  ): AsyncIterable<UploadRecord>;
  /** Ids of the owner's ready files with this checksum and size. May lag behind. */
  withContent(content: Pick<UploadRecord, 'owner' | 'checksum' | 'size'>): Promise<string[]>;
  /** In pages. May lag behind. */
  due(by: number): AsyncIterable<DueItem[]>;
}

/** A change of an account that waits for its upload's record to accept it. */
export interface LedgerEntry {
  id: string;
  uploadId: string;
  /** Negative for a refund. */
  changes: Amounts;
  /** The revision that the accepting write expects. */
  revision?: string;
  /** When its writer is certain to be dead. */
  deadline: number;
}

export interface Account {
  /** Includes the charges of open entries, but not their refunds. */
  totals: Amounts;
  /** The quota that applied to the last charge. */
  quotaBytes?: number;
  entries: LedgerEntry[];
  /** Counts the entries ever opened. */
  opened: number;
}

export interface Ledger {
  read(key: AccountKey): Promise<Account>;
  /** Stores the entry and counts its charges at once. Undefined if that would pass a limit, or it is stored already. */
  open(key: AccountKey, entry: LedgerEntry, limits: Amounts): Promise<Account | undefined>;
  /** Removes the entry and adds `changes` to the totals, at most once. */
  close(key: AccountKey, entryId: string, changes: Amounts): Promise<void>;
  /** Takes the account off the sweep's list, unless an entry was opened since it was read. */
  markSettled(key: AccountKey, account: Account): Promise<void>;
}

/** Where a sweep that ran out of time stopped: in which listing of the bucket, and after which key. */
export interface SweepPosition {
  listing: number;
  after?: string;
}

export interface SweepProgress {
  read(): Promise<SweepPosition>;
  write(position: SweepPosition): Promise<void>;
}

export interface TicketStore {
  get(id: string): Promise<TicketRecord | undefined>;
  put(ticket: TicketRecord): Promise<void>;
  /** False when the owner has no such ticket. */
  revoke(id: string, owner: string): Promise<boolean>;
}

/** Adds to the owner's creates in the current minute; answers the new total and the minute's end. */
export type CountCreates = (owner: string, count: number) => Promise<{ total: number; endsAt: number }>;

export interface ObjectInfo {
  size: number;
  etag: string;
  /** Base64, where the store attests them; a composite may end in `-N`. */
  sha256?: string;
  sha1?: string;
}

export interface ObjectHeaders {
  contentType: string;
  contentDisposition: string;
  cacheControl?: string;
}

/** `end` is exclusive. */
export interface Range {
  start: number;
  end: number;
}

/** With `etag`, only that version of the object will do. */
export interface Source {
  key: string;
  etag?: string;
}

export interface Multipart {
  key: string;
  id: string;
}

export type CopiedPart = Pick<StoredPart, 'partNumber' | 'etag' | 'sha256'>;

/** Undefined or false means that the source, or the multipart upload, is gone or no longer the pinned one. */
export interface Objects {
  head(key: string): Promise<ObjectInfo | undefined>;
  read(source: Source, range: Range): Promise<AsyncIterable<Uint8Array> | undefined>;
  put(key: string, bytes: Uint8Array): Promise<void>;
  copy(source: Source, key: string, headers: ObjectHeaders): Promise<boolean>;
  remove(keys: string[]): Promise<void>;
  /** In pages, in the order of the keys. */
  list(prefix: string, after?: string): AsyncIterable<string[]>;
}

export interface Multiparts {
  start(key: string, options: { sha256Parts?: boolean; headers?: ObjectHeaders }): Promise<string>;
  putPart(to: Multipart, partNumber: number, bytes: Uint8Array, sha256?: string): Promise<CopiedPart | undefined>;
  copyPart(to: Multipart, partNumber: number, source: Source, range: Range): Promise<CopiedPart | undefined>;
  listParts(of: Multipart, after: number): Promise<{ parts: StoredPart[]; next?: number } | undefined>;
  seal(multipart: Multipart, parts: CopiedPart[]): Promise<'sealed' | 'gone' | 'part-too-small'>;
  abort(multipart: Multipart): Promise<void>;
  /** In pages, in the order of the keys. */
  list(prefix: string, after?: string): AsyncIterable<Multipart[]>;
}

export interface Digest {
  algorithm: 'sha256' | 'sha1' | 'md5';
  /** Base64. */
  value: string;
}

export interface Grant {
  key: string;
  digest?: Digest;
  expiresIn: number;
}

export type SignedRequest = Omit<Target, 'partNumber'>;

export interface Signer {
  put(grant: Grant & { size?: number; part?: { multipartId: string; partNumber: number } }): Promise<SignedRequest>;
  post(grant: Grant & { minSize: number; maxSize: number }): Promise<SignedRequest>;
  get(grant: Grant & { contentDisposition?: string }): Promise<string>;
}

export type LogFields = Record<string, string | number | boolean | undefined>;

export interface Telemetry {
  audit(message: string, fields: LogFields): void;
  fault(message: string, error: unknown, fields?: LogFields): void;
  count(metric: MetricName, value?: number): void;
}

/** What a step needs that reads or signs, without calling S3. */
export interface BasicServices {
  config: ServiceConfig;
  records: Records;
  ledger: Ledger;
  tickets: TicketStore;
  signer: Signer;
  telemetry: Telemetry;
}

export interface Services extends BasicServices {
  objects: Objects;
  multiparts: Multiparts;
  countCreates: CountCreates;
  sweepProgress: SweepProgress;
  enqueue(uploadId: string, delaySeconds: number): Promise<void>;
  announce(events: UploadEventDetail[]): Promise<void>;
  askPolicy(request: PolicyRequest): Promise<unknown>;
}

/** One invocation's time. */
export interface Clock {
  /** No new work is started after this. */
  stopAt: number;
  /** Lambda kills the invocation. */
  deadline: number;
}

export type BasicContext = BasicServices & Clock;
export type Context = Services & Clock;
