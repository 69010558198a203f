import type { ErrorCode } from '../protocol/errors.js';

/** The service's own codes, and those for what goes wrong on the way to it. */
export type UploadErrorCode =
  | ErrorCode
  | 'cancelled'
  | 'network'
  | 'stalled'
  | 'storage_refused'
  | 'token_failed'
  | 'source_unreadable'
  | 'source_changed'
  | 'unexpected';

const RETRYABLE: readonly UploadErrorCode[] = ['network', 'stalled', 'rate_limited', 'unavailable', 'token_failed'];

interface Details {
  status?: number;
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** Where the service refused, `message` is its own words. */
export class UploadError extends Error {
  override name = 'UploadError';
  declare readonly code: UploadErrorCode;
  /** Whether the same upload may succeed later, with nothing changed. */
  declare readonly retryable: boolean;
  /** The HTTP status, where there was an answer. */
  declare readonly status?: number;
  declare readonly retryAfterSeconds?: number;

  constructor(code: UploadErrorCode, message: string, details?: Details) {
    super(message, details);
    Object.assign(this, { code, retryable: RETRYABLE.includes(code) }, details);
  }
}

/** Gives a foreign error a code and a context. An `UploadError` stays as it is. */
export function wrapError(cause: unknown, code: UploadErrorCode, context: string): UploadError {
  if (cause instanceof UploadError) return cause;
  // Node's fetch says only "fetch failed", and keeps the reason in `cause`.
  const reason = (cause as { cause?: Error })?.cause?.message || (cause as Error)?.message || cause;
  return new UploadError(code, `${context}: ${reason}`, { cause });
}

export function unreadable(cause: unknown): UploadError {
  return wrapError(cause, 'source_unreadable', 'The file cannot be read; choose it again');
}

export function sourceChanged(): UploadError {
  return new UploadError('source_changed', 'The file has changed; choose it again');
}

export function hasCode(error: unknown, ...codes: UploadErrorCode[]): boolean {
  return codes.includes((error as UploadError)?.code);
}

/** For an answer that is not one of the service's problems: a gateway's, a proxy's or the bucket's. */
export function transientCode(status: number): UploadErrorCode | undefined {
  if (status === 429) return 'rate_limited';
  return status >= 500 || status === 408 ? 'unavailable' : undefined;
}
