/** Every error that the service answers with, and its HTTP status. */
export const ERROR_STATUS = {
  invalid_request: 400,
  unauthorized: 401,
  forbidden: 403,
  quota_exceeded: 403,
  not_found: 404,
  parts_missing: 409,
  wrong_state: 409,
  expired: 410,
  too_large: 413,
  type_not_allowed: 415,
  checksum_mismatch: 422,
  content_rejected: 422,
  size_mismatch: 422,
  rate_limited: 429,
  unavailable: 503,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUS;

/** An RFC 9457 problem. API Gateway's own refusals (401, 413, 429, 5xx) carry only `message`. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  code: ErrorCode;
  detail: string;
  /** The same words as `detail`, where Uppy looks for them. */
  message: string;
  /** With `parts_missing`. */
  missingParts?: number[];
  /** Seconds, as in the Retry-After header, which the entries of a batch do not have. */
  retryAfter?: number;
}
