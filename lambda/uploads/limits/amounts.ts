import { MiB } from '../../../protocol/limits.js';
import type { Amounts, BaseRecord, Counter, Ended, Scope, UploadRecord } from '../model/record.js';
import { hasEnded, isErased, isPiece } from '../model/record.js';

// The one rule for limits: what an upload must hold in the accounts follows from its record alone.

export const COUNTERS: Record<Scope, Counter[]> = {
  owner: ['usedBytes', 'lingeringBytes'],
  ticket: ['places', 'lingeringPlaces', 'pieceBytes'],
};

/** An ended upload is refunded at once, although its signed request still works, up to this many times the limit. */
const LINGERING_FACTOR = 2;
/** So that a few mistakes in a row do not lock anybody out under a small limit. */
const MIN_LINGERING = { bytes: 8 * MiB, places: 10 };

function bytesToCharge({ status, size = 0, expectedBytes = 0, transfer }: UploadRecord): number {
  if (transfer.kind === 'concatenated') return size - (transfer.chargedToPieces ?? 0);
  if (status !== 'uploading') return size;
  return Math.max(size, expectedBytes, transfer.kind === 'staged' ? transfer.offset : 0);
}

function amountsWhileOpen(record: UploadRecord): Amounts {
  const bytes = bytesToCharge(record);
  const ofLink = isPiece(record) ? { pieceBytes: bytes } : { places: 1 };
  return { ...(record.quota && { usedBytes: bytes }), ...(record.maxFiles !== undefined && ofLink) };
}

function amountsOnceRemoved(record: Ended): Amounts {
  const { usedBytes = 0, lingeringBytes = 0, places = 0, lingeringPlaces = 0 } = record.reserved ?? {};
  if (record.status === 'aborted' && record.chargedFor !== undefined) return { usedBytes };
  // A link allows a number of files, not a number at a time.
  const keptPlaces = record.status === 'deleted' && record.maxFiles !== undefined ? places : 0;
  if (record.dueAt === undefined) return { places: keptPlaces };
  return {
    places: keptPlaces,
    lingeringPlaces: lingeringPlaces + places - keptPlaces,
    lingeringBytes: lingeringBytes + (record.quota?.limit === undefined ? 0 : usedBytes),
  };
}

/** What the accounts must hold for an upload in this state. */
export function amountsFor(record: UploadRecord): Amounts {
  if (isErased(record)) return {};
  if (!hasEnded(record)) return amountsWhileOpen(record);
  const hasBytes = record.status === 'ready' || (record.dueAt !== undefined && !record.lingering);
  return hasBytes ? (record.reserved ?? {}) : amountsOnceRemoved(record);
}

/** The totals that this upload may not take an account past. */
export function limitsFor({ quota, maxFiles, maxSize }: BaseRecord): Amounts {
  return {
    ...(quota?.limit !== undefined && {
      usedBytes: quota.limit,
      lingeringBytes: Math.max(LINGERING_FACTOR * quota.limit, MIN_LINGERING.bytes),
    }),
    ...(maxFiles !== undefined && {
      places: maxFiles,
      lingeringPlaces: Math.max(LINGERING_FACTOR * maxFiles, MIN_LINGERING.places),
      pieceBytes: maxFiles * maxSize,
    }),
  };
}

/** The counters of `scope` that are not zero, with the amount of each. */
export function amountsOf(scope: Scope, amountOf: (counter: Counter) => number): Amounts {
  const pairs = COUNTERS[scope].map((counter) => [counter, amountOf(counter)]);
  return Object.fromEntries(pairs.filter(([, amount]) => amount !== 0));
}
