import type { DeclaredChecksum, Metadata, Status, Upload } from '../protocol/wire.js';

/** `refresh` is true when the service has just refused the last token. */
export type TokenFunction = (request: { refresh: boolean }) => string | undefined | Promise<string | undefined>;

/** Gives an upload link. It is asked once, and again with `refresh` when the service has refused the last link. */
export type EndpointFunction = (request: { refresh: boolean }) => string | Promise<string>;

export interface ClientOptions {
  /** The API's URL, an upload link, or a function that can renew one. */
  endpoint: string | EndpointFunction;
  /** A function is asked before every call. An upload link needs no token. */
  token?: string | TokenFunction;
  /** Bytes; a file up to this size is one request. @default about 8 MiB, and more where 10,000 parts are too few */
  partSize?: number;
  /** Connections to the bucket, shared by all files. @default 6, and 12 for a page's small files */
  concurrency?: number;
  /** How often a failed request is repeated. @default 10, and 4 for a host that has never answered */
  retries?: number;
  /** The first wait before a retry; it doubles each time. @default 500 */
  retryDelayMs?: number;
  /** @default 30,000 */
  maxRetryDelayMs?: number;
  /** A request that moves no byte for this long is cut and repeated. @default 30,000 */
  stallTimeoutMs?: number;
  /** For this long, a lost network or a rate limit uses up no retries. @default 900,000 */
  offlineTimeoutMs?: number;
  /** False sends a browser's small files by PUT, for stores that take no form POSTs. @default true */
  formPosts?: boolean;
  /** Where unfinished uploads are remembered; false for nowhere. @default localStorage, or else memory */
  store?: UploadStore | false;
}

/** What the client uses of a Blob. */
export interface BlobLike {
  readonly size: number;
  readonly name?: string;
  readonly type?: string;
  /** Tells apart two files of one name. */
  readonly path?: string;
  slice(start: number, end: number): BlobLike;
  stream(): ReadableStream<Uint8Array>;
  /** For a source that can change while it is read: a value that changes with it. */
  revision?(): Promise<string>;
}

export type StreamSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;
export type UploadSource = BlobLike | ArrayBuffer | ArrayBufferView | StreamSource;

export interface UploadOptions<Kind extends string = string> {
  /** One of the stack's `kinds`. @default the stack's `defaultKind`, or the link's kind */
  kind?: Kind;
  /** Required where the source has no name. */
  filename?: string;
  /** @default the source's type, or else the service goes by the name */
  contentType?: string;
  metadata?: Metadata;
  /** Your own digest of the whole file, in hex or base64, for the service to verify. */
  checksum?: { algorithm: 'sha256' | 'sha1' | 'md5'; value: string };
  /** Sends nothing if this user already has these bytes. A long stream needs `checksum` and `size` for it. */
  deduplicate?: boolean;
  /** A stream's length in bytes, where it is known. */
  size?: number;
  /** Cancels the upload. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Progress {
  phase: 'uploading' | 'verifying';
  /** Never goes back, and includes what an earlier run stored. */
  bytesUploaded: number;
  /** Missing, like `percent` and `secondsLeft`, until a stream of unknown length ends. */
  bytesTotal?: number;
  percent?: number;
  bytesPerSecond: number;
  secondsLeft?: number;
}

export type ReadyUpload<Kind extends string = string> = Upload<Kind> &
  Required<Pick<Upload, 'size' | 'key' | 'url' | 'checksum'>> & { status: 'ready' };

export interface UploadTask<Kind extends string = string> {
  /** Resolves once the file is verified and at its permanent key, or rejects with an `UploadError`. */
  readonly done: Promise<ReadyUpload<Kind>>;
  /** The service's id for the upload, once it has one. */
  readonly id: string | undefined;
  /** There while verifying. */
  readonly receipt: Receipt | undefined;
  /** Has no effect once every byte is sent. */
  pause(): void;
  resume(): void;
  /** Also after a failure. Resolves once the service has been told, or could not be; never rejects. */
  cancel(): Promise<void>;
  /** After a failure, carries on from what is stored. Returns the new `done`. */
  retry(): Promise<ReadyUpload<Kind>>;
}

/** Plain JSON with which `UploadClient.complete` can finish an upload without the file, such as after a reload. */
export interface Receipt {
  id: string;
  checksum?: DeclaredChecksum;
  storeKey?: string;
}

export interface ListOptions<Kind extends string = string> {
  kind?: Kind;
  status?: Status;
  cursor?: string;
  limit?: number;
}

/** Plain JSON, with no token or upload link in it. */
export interface SavedUpload {
  version: 1;
  /** Empty until create has answered. */
  id: string;
  /** Until then: what finds the upload again. */
  requestId?: string;
  /** Milliseconds since 1970, so that a store can drop old entries. */
  savedAt: number;
}

export type Release = () => void;

/** A store that throws costs only the ability to resume. */
export interface UploadStore {
  get(key: string): SavedUpload | undefined | null | Promise<SavedUpload | undefined | null>;
  set(key: string, saved: SavedUpload): unknown;
  delete(key: string): unknown;
  /** Keeps other processes off a key; undefined while one of them holds it. Browser tabs are kept apart without it. */
  lock?(key: string): Promise<Release | undefined>;
}
