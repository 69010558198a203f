import type { InspectRequest, PolicyRequest, UploadEventDetail } from '../../../protocol/backend.js';
import type { FileRules, MetricName, ServiceConfig } from '../../../protocol/deployment.js';
import type { StoredPart, Target } from '../../../protocol/wire.js';
import type { Amounts, Scope, TicketRecord, UploadRecord } from './record.js';

export type Config = ServiceConfig & { kinds?: ReadonlyMap<string, FileRules> };

/** `id` is the owner, or the upload link's id. */
export interface AccountKey {
  scope: Scope;
  id: string;
}

export type DueItem = { uploadId: string } | { account: AccountKey } | { erasureId: string };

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
  /** Ids of the owner's ready files of this kind with this checksum and size. May lag behind. */
  withContent(content: Pick<UploadRecord, 'owner' | 'kind' | 'checksum' | 'size'>): Promise<string[]>;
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
  /** By the hash of a secret, or by the id of a named link. Includes those that are revoked or expired. */
  get(id: string): Promise<TicketRecord | undefined>;
  put(ticket: TicketRecord): Promise<void>;
  /** Stores a named link, and returns its generation: the one it has, unless it is new or was revoked. */
  renew(ticket: TicketRecord): Promise<string>;
  getSecret(secretHash: string): Promise<TicketRecord | undefined>;
  /** Stores one secret of a named link, with the terms on which it was issued. */
  putSecret(secretHash: string, ticket: TicketRecord): Promise<void>;
  /** False when the owner has no such link. */
  revoke(id: string, owner: string): Promise<boolean>;
  /** In pages, in the order of their ids. May lag behind. */
  ofOwner(owner: string, afterId?: string): AsyncIterable<TicketRecord[]>;
}

/** The back end's request to delete all that an owner had at `requestedAt`. */
export interface Erasure {
  id: string;
  owner: string;
  requestedAt: number;
}

export interface Erasures {
  get(id: string): Promise<Erasure | undefined>;
  /** The sweep restarts it from `dueAt` on. Does nothing if a later request has replaced it. */
  put(erasure: Erasure, dueAt: number): Promise<void>;
  /** Deletes the owner's upload links that were issued until then, with their secrets and accounts. */
  deleteTickets(erasure: Erasure, clock: Clock): Promise<void>;
  /** In pages, pieces included. May lag behind. */
  uploadIds(owner: string): AsyncIterable<string[]>;
  /** Deletes the request, unless it was made again, and the owner's counters if they hold nothing. */
  finish(erasure: Erasure): Promise<void>;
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

export interface PutGrant extends Grant {
  size?: number;
  part?: { multipartId: string; partNumber: number };
  /** Also signs for the bucket's second host name, which costs as much again. */
  withAlternate?: boolean;
}

export interface Signer {
  /** Where signed requests go. */
  origin: string;
  put(grant: PutGrant): Promise<SignedRequest>;
  post(grant: Grant & { minSize: number; maxSize: number }): Promise<SignedRequest>;
  /** The headers replace those that are stored with the object. */
  get(grant: Grant & Partial<Omit<ObjectHeaders, 'cacheControl'>>): Promise<string>;
}

export type LogFields = Record<string, string | number | boolean | undefined>;

export interface Telemetry {
  audit(message: string, fields: LogFields): void;
  fault(message: string, error: unknown, fields?: LogFields): void;
  count(metric: MetricName, value?: number): void;
}

/** What a step needs that reads or signs, without calling S3. */
export interface BasicServices {
  config: Config;
  records: Records;
  ledger: Ledger;
  tickets: TicketStore;
  signer: Signer;
  /** The web function's address, if `streaming` is on. */
  streamUrl(): Promise<string | undefined>;
  telemetry: Telemetry;
}

export interface Services extends BasicServices {
  objects: Objects;
  multiparts: Multiparts;
  countCreates: CountCreates;
  sweepProgress: SweepProgress;
  erasures: Erasures;
  enqueueErasure(erasureId: string, delaySeconds: number): Promise<void>;
  enqueue(uploadId: string, delaySeconds: number): Promise<void>;
  announce(events: UploadEventDetail[]): Promise<void>;
  askPolicy(request: PolicyRequest, until: number): Promise<unknown>;
  /** Rejects with an `AbortError` if there is no answer by `until`. */
  askInspector(functionArn: string, request: InspectRequest, until: number): Promise<unknown>;
  /** Whether the store refuses a part that does not match its SHA-256. It may try that out under `key`. */
  checksPartDigests(key: string): Promise<boolean>;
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
