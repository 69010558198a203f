import type { CompleteRequest, Upload } from '../../protocol/wire.js';
import { UploadError } from '../errors.js';
import { sleep } from '../support/signals.js';
import { FASTEST_BYTES_PER_MS, MAX_POLL_MS, MIN_POLL_MS, REPEAT_COMPLETE_MS } from '../support/tuning.js';
import type { ReadyUpload } from '../types.js';
import { type Api, uploadPath } from './api.js';

export function complete(api: Api, id: string, request: CompleteRequest, signal?: AbortSignal): Promise<Upload> {
  return api.call('POST', uploadPath(id, '/complete'), signal, request);
}

export async function waitUntilReady(api: Api, answer: Upload, signal?: AbortSignal): Promise<ReadyUpload> {
  const shortestMs = Math.max(MIN_POLL_MS, (answer.size ?? 0) / FASTEST_BYTES_PER_MS);
  let upload = answer;
  for (let waitedMs = 0, repeatAtMs = REPEAT_COMPLETE_MS; upload.status === 'processing'; ) {
    const waitMs = Math.min(Math.max(shortestMs, waitedMs / 2), MAX_POLL_MS);
    await sleep(waitMs, signal);
    waitedMs += waitMs;
    upload = await api.call('GET', uploadPath(upload.id), signal);
    if (upload.status === 'processing' && waitedMs >= repeatAtMs) {
      repeatAtMs = waitedMs + REPEAT_COMPLETE_MS;
      upload = await complete(api, upload.id, {}, signal);
    }
  }
  const { status, error } = upload;
  if (status === 'ready') return upload as ReadyUpload;
  const code = status === 'failed' ? 'unavailable' : (error?.code ?? (status === 'expired' ? status : 'wrong_state'));
  throw new UploadError(code, error?.message ?? `The upload is ${status}`);
}
