import type { ErrorCode, Problem } from './errors.js';

export const STATUSES = [
  'uploading',
  'processing',
  'ready',
  'rejected',
  'failed',
  'aborted',
  'expired',
  'deleted',
] as const;
/** `failed`: processing kept failing through no fault of the file. The bytes are kept, and complete tries again. */
export type Status = (typeof STATUSES)[number];

export const CHECKSUM_ALGORITHMS = ['sha256-parts', 'sha256', 'sha1', 'md5'] as const;
export type ChecksumAlgorithm = (typeof CHECKSUM_ALGORITHMS)[number];

export type Metadata = Record<string, unknown>;

/** A checksum as a client declares it: hex or base64, with `-N` after it for `sha256-parts`. */
export interface DeclaredChecksum {
  algorithm: ChecksumAlgorithm;
  value?: string;
}

/** `value` is base64. A ready file that had no checksum says `{algorithm: 'none', value: '', verified: false}`. */
export interface Checksum {
  algorithm: ChecksumAlgorithm | 'none';
  value: string;
  verified: boolean;
}

/** `count` parts in a row of `size` bytes each. */
export interface PartRun {
  size: number;
  count: number;
}

export interface Upload<Kind extends string = string> {
  id: string;
  status: Status;
  /** On a stack with `kinds`. */
  kind?: Kind;
  filename: string;
  contentType: string;
  metadata: Metadata;
  size?: number;
  partSize: number;
  partCount?: number;
  /** The boundaries that `sha256-parts` depends on, where the client cut other parts than `partSize` gives. */
  partRuns?: PartRun[];
  createdAt: string;
  /** When an unfinished upload, or a ready file that nobody has claimed, is removed. */
  expiresAt?: string;
  /** Once ready. */
  key?: string;
  /** Once ready: a signed download, or the stable URL of a public file. */
  url?: string;
  /** Only the back end can delete it. */
  locked?: true;
  checksum?: Checksum;
  /** Once rejected or failed. */
  error?: { code: ErrorCode; message: string };
}

export type TargetMethod = 'PUT' | 'POST';

/** Where one part goes. PUT: the bytes, with `headers`. POST: a form of `fields`, then `file`. */
export interface Target {
  partNumber: number;
  method: TargetMethod;
  url: string;
  /** If POST was asked for: the same bucket under its other name, to which a browser opens six more connections. */
  alternateUrl?: string;
  headers?: Record<string, string>;
  fields?: Record<string, string>;
  /** Seconds from the answer, so that the device's clock does not matter. */
  expiresIn: number;
}

export interface PartRequest {
  partNumber: number;
  /** Hex or base64; required with `sha256-parts`. */
  sha256?: string;
  size?: number;
}

export interface CreateRequest {
  filename: string;
  kind?: string;
  size?: number;
  contentType?: string;
  metadata?: Metadata;
  checksum?: DeclaredChecksum;
  partSize?: number;
  parts?: PartRequest[];
  requestId?: string;
  /** Answer with the owner's ready file of this checksum and size, if there is one. */
  deduplicate?: boolean;
  /** How a one-request upload is sent; PUT by default. Form POSTs share one URL, and so one CORS preflight. */
  method?: TargetMethod;
}

/** `parts` is empty when the upload is no longer open: a duplicate, or a repeated `requestId`. */
export interface CreatedUpload extends Upload {
  parts: Target[];
}

export interface SignPartsRequest {
  parts: PartRequest[];
  /** As at create. */
  method?: TargetMethod;
}

export interface SignedParts {
  parts: Target[];
}

export interface StoredPart {
  partNumber: number;
  size: number;
  etag: string;
  /** Base64, where the store attests it. */
  sha256?: string;
}

export interface PartPage {
  parts: StoredPart[];
  cursor?: string;
}

export interface CompleteRequest {
  checksum?: DeclaredChecksum;
  size?: number;
  parts?: { partNumber: number; etag?: string }[];
}

export interface UploadPage<Kind extends string = string> {
  uploads: Upload<Kind>[];
  cursor?: string;
}

export type BatchResult<T> = { upload: T } | { error: Problem };

export interface BatchResults<T> {
  results: BatchResult<T>[];
}

export interface Usage {
  usedBytes: number;
  quotaBytes?: number;
}

/** What a page needs to set `accept`, and to refuse a file before it is sent. A policy function may decide otherwise. */
export interface FileLimits {
  /** Missing for any type. */
  allowedTypes?: string[];
  minFileSize: number;
  maxFileSize: number;
}

/** Under an upload link, narrowed to what the link allows. */
export interface KindList<Kind extends string = string> {
  kinds: Partial<Record<Kind, FileLimits>>;
  /** The kind of an upload that names none. */
  defaultKind?: Kind;
  /** The limits of every upload, on a stack without `kinds`. */
  limits?: FileLimits;
  /** A policy function may allow more than these limits, so only the service can refuse a file. */
  hasPolicy?: true;
}

export interface TicketRequest<Kind extends string = string> {
  /** Seconds. */
  expiresIn: number;
  /** Links of one owner that have the same name are one link: one id, the same uploads and one `maxFiles`. */
  name?: string;
  /** The only kind that may be uploaded. */
  kind?: Kind;
  maxFileSize?: number;
  maxFiles?: number;
  allowedTypes?: string[];
  /** Laid over the metadata of each upload. */
  metadata?: Metadata;
}

export interface Ticket {
  id: string;
  /**
   * Holds the secret: every upload route works under it with no other credential. A named link's ends in
   * `/t/<id>.<secret>`, so what comes before the last dot stays the same when the link is issued again.
   */
  endpoint: string;
  /** With `streaming`: `/tus` and `/form` take requests of any size under it. */
  streamEndpoint?: string;
  expiresAt: string;
}

/** An upload link that still works, without its secret. */
export interface ListedTicket<Kind extends string = string> extends Omit<TicketRequest<Kind>, 'expiresIn'> {
  id: string;
  expiresAt: string;
}

export interface TicketList<Kind extends string = string> {
  tickets: ListedTicket<Kind>[];
  cursor?: string;
}
