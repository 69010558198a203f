import type { Problem } from '../../protocol/errors.js';
import { hasCode, transientCode, UploadError, type UploadErrorCode } from '../errors.js';
import type { Scheduler } from '../scheduling/scheduler.js';
import { parseJson } from '../support/json.js';
import { invalid } from '../support/settings.js';
import { BLIND_REFRESH_INTERVAL_MS } from '../support/tuning.js';
import type { ClientOptions } from '../types.js';
import { type Attempts, startAttempts } from './attempts.js';
import { type Credentials, credentialsFrom } from './credentials.js';

const GATEWAY_CODES: Record<number, UploadErrorCode> = { 401: 'unauthorized', 403: 'forbidden', 404: 'not_found' };

export function uploadPath(id: string, rest = ''): string {
  if (!id || !/^[\w-]+$/.test(id)) throw invalid('id', `an upload's id, not "${id}"`);
  return `/uploads/${id}${rest}`;
}

export function problemError({ code, status = 0, message, retryAfter }: Partial<Problem>): UploadError {
  return new UploadError(
    code ?? transientCode(status) ?? GATEWAY_CODES[status] ?? 'unexpected',
    message ?? `The answer (${status}) is not the service's; check the endpoint`,
    { status, retryAfterSeconds: retryAfter },
  );
}

function secondsToWait(header: string | null): number | undefined {
  return Math.max(0, Number(header) || (Date.parse(header ?? '') - Date.now()) / 1000) || undefined;
}

/** The service's HTTP API. Every call is safe to repeat. */
export interface Api {
  credentials(): Promise<Credentials>;
  attempts(): Attempts;
  /** The signal stops retries but not a call under way: the id of an upload being created is needed to abort it. */
  call<T>(method: string, path: string, signal?: AbortSignal, body?: object): Promise<T>;
}

export function createApi(settings: ClientOptions, scheduler: Scheduler): Api {
  const { endpoint: given, token: tokenGiven } = settings;
  const host = { name: typeof given === 'function' ? 'the service' : new URL(given).origin, isApi: true };
  const canRefresh = typeof given === 'function' || typeof tokenGiven === 'function';
  const credentials = credentialsFrom(settings);
  const attempts = (): Attempts => startAttempts(settings, host);
  let nextBlindRefreshAt = 0;

  function mayNeedRefresh(error: unknown): boolean {
    // A 401 without CORS headers reaches a page as a network failure.
    if (!hasCode(error, 'network') || performance.now() < nextBlindRefreshAt) return hasCode(error, 'unauthorized');
    nextBlindRefreshAt = performance.now() + BLIND_REFRESH_INTERVAL_MS;
    return true;
  }

  async function call<T>(method: string, path: string, signal?: AbortSignal, body?: object): Promise<T> {
    const { watch, backOff } = attempts();
    for (let refresh = false; ; ) {
      const slot = await scheduler.call(signal);
      try {
        const [endpoint, token] = await credentials(refresh);
        const headers = {
          ...(token && { authorization: `Bearer ${token}` }),
          ...(body && { 'content-type': 'application/json' }),
        };
        const [response, text] = await watch(async (signal) => {
          const answer = await fetch(endpoint + path, { method, headers, body: JSON.stringify(body), signal });
          return [answer, await answer.text()] as const;
        });
        slot();
        nextBlindRefreshAt = 0;
        const { ok, status } = response;
        const json = parseJson<T & Problem>(text);
        if (ok && (json || status === 204)) return json as T;
        throw problemError({ retryAfter: secondsToWait(response.headers.get('retry-after')), ...json, status });
      } catch (error) {
        slot();
        refresh = canRefresh && !refresh && mayNeedRefresh(error);
        if (!refresh) await backOff(error, signal);
      }
    }
  }

  return { credentials, attempts, call };
}
