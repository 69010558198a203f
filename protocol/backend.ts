import type { ErrorCode } from './errors.js';
import type { Checksum, Metadata, TicketRequest } from './wire.js';

export const DIALECTS = ['companion', 'tus', 'form'] as const;
export type Dialect = (typeof DIALECTS)[number];

/** What the `policy` function is asked before each upload. Nothing about the file has been verified yet. */
export interface PolicyRequest {
  owner: string;
  /** As API Gateway passes them: each a string, a list as `[a b]`. Under a ticket, those of its issuer. */
  claims: Record<string, string>;
  kind?: string;
  filename: string;
  /** Missing when the client does not know or tell it; the size limit is then applied at completion. */
  size?: number;
  contentType: string;
  metadata: Metadata;
  protocol: 'api' | Dialect;
  ticketId?: string;
  /** A piece of a tus concatenation, with no name or type of its own. The whole file is asked about later. */
  partial?: true;
}

export interface PolicyAllow {
  allow: true;
  /** Bytes, in place of the `maxFileSize` setting. */
  maxFileSize?: number;
  /** In place of the `allowedTypes` setting. */
  allowedTypes?: string[];
  /** Bytes, in place of the `quota` setting. */
  quota?: number;
  /** In place of the owner in the key; may hold slashes. */
  folder?: string;
  /** Laid over the client's and the ticket's metadata. */
  metadata?: Metadata;
}

export interface PolicyDeny {
  allow: false;
  /** Shown to the person who uploads. */
  message?: string;
}

export type PolicyDecision = PolicyAllow | PolicyDeny;
export type PolicyHandler = (request: PolicyRequest) => Promise<PolicyDecision>;

/** What the `inspect` function is asked. The file has passed every other check, and is not yet at its permanent key. */
export interface InspectRequest<Kind extends string = string> {
  id: string;
  owner: string;
  kind?: Kind;
  filename: string;
  contentType: string;
  size: number;
  metadata: Metadata;
  checksum: Checksum;
  /** A plain GET, with or without `Range`, reads the very bytes that will be kept. */
  url: string;
}

/** `metadata` is laid over the upload's. `message` is shown to the person who uploads. */
export type InspectDecision = { accept: true; metadata?: Metadata } | { accept: false; message?: string };
export type InspectHandler<Kind extends string = string> = (file: InspectRequest<Kind>) => Promise<InspectDecision>;

export const EVENT_SOURCE = 'direct-uploads';
export const EVENT_TYPES = {
  ready: 'Upload Ready',
  rejected: 'Upload Rejected',
  expired: 'Upload Expired',
  deleted: 'Upload Deleted',
} as const;
export type AnnouncedStatus = keyof typeof EVENT_TYPES;

interface EventDetail {
  /** Which `DirectUploads` construct sent it, where several share a bus. */
  instance: string;
  id: string;
  owner: string;
  kind?: string;
  filename: string;
  contentType: string;
  metadata: Metadata;
  size?: number;
  ticketId?: string;
  createdAt: string;
}

interface StoredFileDetail extends EventDetail {
  bucket: string;
  key: string;
  size: number;
  checksum: Checksum;
}

export type UploadReadyDetail = StoredFileDetail & { status: 'ready' };
export type UploadRejectedDetail = EventDetail & { status: 'rejected'; error: { code: ErrorCode; message: string } };
export type UploadExpiredDetail = EventDetail & { status: 'expired' };
export type UploadDeletedDetail = StoredFileDetail & { status: 'deleted'; reason: 'requested' | 'unclaimed' };

/** An event's `detail`. Each comes at least once, in any order: `id` and `status` together tell a repeat. */
export type UploadEventDetail = UploadReadyDetail | UploadRejectedDetail | UploadExpiredDetail | UploadDeletedDetail;

/** Payload for the tickets function, after `grantIssueTickets`. The answer is a `Ticket`. */
export interface IssueTicketCall extends TicketRequest {
  owner: string;
  /** Shown to the `policy` function. */
  claims?: Record<string, string>;
}

/** Payload for the tickets function that revokes the ticket of this id. */
export interface RevokeTicketCall {
  owner: string;
  revoke: string;
}

/** Payload for the claim function, after `grantClaim`. The answer is the `Upload`. */
export interface ClaimCall {
  id: string;
  /** When given, another owner's upload is not found. */
  owner?: string;
}
