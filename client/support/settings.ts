import { MAX_PART_SIZE, MIN_PART_SIZE } from '../../protocol/limits.js';
import { UploadError } from '../errors.js';
import type { ClientOptions } from '../types.js';
import { MAX_CONCURRENCY, MAX_TIMER_MS } from './tuning.js';

export function invalid(name: string, rule: string): UploadError {
  return new UploadError('invalid_request', `${name} must be ${rule}`);
}

export function checkInteger(name: string, value: number | undefined, min: number, max: number): number | undefined {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return value;
  throw invalid(name, `a whole number from ${min} to ${max}, not ${typeof value} ${value}`);
}

export function checkEndpoint(endpoint: string): string {
  try {
    const url = new URL(endpoint, /^\//.test(endpoint) ? globalThis.location?.href : undefined);
    if (/^https?:\/\/[^?#@]+$/.test(url.href)) return url.href.replace(/\/+$/, '');
  } catch {
    // Reported below, without the value: an upload link is a secret.
  }
  throw invalid('endpoint', 'an http(s) URL with no query');
}

/** A checked copy. */
export function readSettings(options: ClientOptions): ClientOptions {
  const settings = { ...options };
  const { endpoint, token, store } = settings;
  if (typeof endpoint !== 'function') settings.endpoint = checkEndpoint(endpoint);
  if (token && typeof token !== 'string' && typeof token !== 'function') throw invalid('token', 'text or a function');
  if (store && typeof store.get !== 'function') throw invalid('store', '{get, set, delete}');
  checkInteger('partSize', settings.partSize, MIN_PART_SIZE, MAX_PART_SIZE);
  checkInteger('concurrency', settings.concurrency, 1, MAX_CONCURRENCY);
  checkInteger('stallTimeoutMs', settings.stallTimeoutMs, 1, MAX_TIMER_MS);
  for (const name of ['retries', 'retryDelayMs', 'maxRetryDelayMs', 'offlineTimeoutMs'] as const) {
    checkInteger(name, settings[name], 0, MAX_TIMER_MS);
  }
  return settings;
}
