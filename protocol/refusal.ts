import type { ErrorCode } from './errors.js';

export interface RefusalExtras {
  missingParts?: number[];
  retryAfter?: number;
  /** Where a protocol prescribes another status than the code's own. */
  status?: number;
}

/** An error whose message is meant for the caller. Any other error reaches only the log. */
export class Refusal extends Error {
  override readonly name: string = 'Refusal';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly extras: RefusalExtras = {},
  ) {
    super(message);
  }
}

export function invalid(message: string): Refusal {
  return new Refusal('invalid_request', message);
}

export function unknownCursor(cursor: string): Refusal {
  return invalid(`cursor must be one that this route gave; received ${quoted(cursor)}.`);
}

/** A value as a message shows it: quoted, and cut short. */
export function quoted(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 100 ? `${value.slice(0, 100)}…` : value);
}
