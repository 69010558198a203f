import type {
  Aborted,
  BaseRecord,
  Deleted,
  Ended,
  Expired,
  Failed,
  Processing,
  Progress,
  Ready,
  Reason,
  Rejected,
  Uploading,
  UploadRecord,
} from './record.js';
import { isPiece } from './record.js';

// The state machine: each function's parameter lists the states that it may leave.

const LONGEST_WORKER_MS = 900_000;

const STATE_FIELDS = ['dueAt', 'progress', 'attempts', 'heldUntil', 'error', 'claimBy', 'locked', 'unannounced'];

function baseOf(record: UploadRecord): BaseRecord {
  const base: BaseRecord = { ...record };
  for (const field of STATE_FIELDS) Reflect.deleteProperty(base, field);
  return base;
}

function ending(record: UploadRecord): BaseRecord & { dueAt: number; progress?: Progress } {
  return { ...baseOf(record), dueAt: Date.now(), progress: 'progress' in record ? record.progress : undefined };
}

export function toProcessing(record: Uploading | Failed, size: number, progress: Progress): Processing {
  return { ...baseOf(record), status: 'processing', size, progress, attempts: 0, heldUntil: 0, dueAt: Date.now() };
}

export function toReady(record: Processing, claimBy: number | undefined): Ready {
  return { ...ending(record), status: 'ready', size: record.size, claimBy, unannounced: ['ready'] };
}

/** Undefined keeps the file for good. */
export function withClaimBy(record: Ready, claimBy: number | undefined): Ready {
  return { ...record, claimBy, dueAt: record.unannounced.length > 0 ? record.dueAt : claimBy };
}

export function toRejected(record: Uploading | Processing, { code, message }: Reason): Rejected {
  return { ...ending(record), status: 'rejected', error: { code, message }, unannounced: ['rejected'] };
}

export function toFailed(record: Processing): Failed {
  const { size, progress, expiresAt } = record;
  const message = 'The service could not finish this upload. Its bytes are kept until it expires: complete it again.';
  const error: Reason = { code: 'unavailable', message };
  return { ...baseOf(record), status: 'failed', size, progress, error, dueAt: expiresAt };
}

export function toAborted(record: Uploading | Processing | Failed): Aborted {
  const lateWritesUntil = record.status === 'processing' ? Date.now() + LONGEST_WORKER_MS : undefined;
  return { ...ending(record), lateWritesUntil, status: 'aborted', unannounced: [] };
}

export function toExpired(record: Uploading | Failed): Expired {
  return { ...ending(record), status: 'expired', unannounced: isPiece(record) ? [] : ['expired'] };
}

export function toDeleted(record: Ready, reason: Deleted['reason']): Deleted {
  const unannounced = [...record.unannounced, 'deleted' as const];
  return { ...ending(record), status: 'deleted', size: record.size, reason, unannounced };
}

/** A record that belongs to nobody and holds nothing. A create of the same id replaces it. */
export function tombstone(id: string): Aborted {
  const now = Date.now();
  return {
    id,
    revision: '',
    status: 'aborted',
    owner: '',
    filename: '',
    contentType: '',
    metadata: {},
    key: '',
    transfer: { kind: 'single' },
    partSize: 0,
    minSize: 0,
    maxSize: 0,
    typeRules: [],
    unannounced: [],
    createdAt: now,
    expiresAt: now,
  };
}

/**
 * What is left of an upload whose owner was erased: nothing that a person gave us, but enough for the sweep to know
 * bytes that come late. The key stays only while an interrupted worker may still copy to it.
 */
export function toErased(record: Ended): Aborted {
  const { id, progress, lateWritesUntil = 0 } = record;
  const mayBeCopied = record.status === 'aborted' && progress !== undefined && lateWritesUntil > Date.now();
  return {
    ...tombstone(id),
    ...(mayBeCopied && { key: record.key, progress, lateWritesUntil, dueAt: lateWritesUntil }),
  };
}

/** Expiry holds from its moment on, whether or not the sweep has come by. */
export function isOverdue(record: UploadRecord): boolean {
  return (record.status === 'uploading' || record.status === 'failed') && record.expiresAt <= Date.now();
}
