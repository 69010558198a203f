import { setTimeout as sleep } from 'node:timers/promises';
import type { Problem } from '../../protocol/errors.js';
import type { Target } from '../../protocol/wire.js';
import type { Access } from '../access/token.js';

export type Bytes = Buffer<ArrayBuffer>;

export interface Answer<T = unknown> {
  status: number;
  headers: Headers;
  bytes: Bytes;
  /** Empty unless the answer is JSON. */
  body: T & Partial<Omit<Problem, 'status'>>;
}

export interface Sending {
  json?: unknown;
  body?: BodyInit;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** The API by plain fetch. The client's retries and repairs would hide the very faults that are looked for. */
export type Api = <T>(method: string, path: string, sending?: Sending) => Promise<Answer<T>>;

const MAX_RATE_LIMIT_WAITS = 3;

export async function request<T>(method: string, url: string, sending: Sending = {}): Promise<Answer<T>> {
  const isJson = sending.json !== undefined;
  try {
    const response = await fetch(url, {
      method,
      redirect: 'manual',
      signal: sending.signal,
      ...(sending.body instanceof ReadableStream && { duplex: 'half' }),
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...sending.headers },
      body: isJson ? JSON.stringify(sending.json) : sending.body,
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const hasJson =
      /json/.test(response.headers.get('content-type') ?? '') && /^[[{]/.test(bytes.toString('utf8', 0, 1));
    const body = hasJson ? JSON.parse(bytes.toString()) : {};
    return { status: response.status, headers: response.headers, bytes, body };
  } catch (cause) {
    throw new Error(`No answer from ${new URL(url).origin}`, { cause });
  }
}

export function apiAt({ apiUrl, token }: Access): Api {
  return async <T>(method: string, path: string, sending: Sending = {}) => {
    for (let waits = 0; ; waits++) {
      const headers = { ...(token && { authorization: `Bearer ${await token()}` }), ...sending.headers };
      const answer = await request<T>(method, apiUrl + path, { ...sending, headers });
      if (answer.status !== 429 || waits === MAX_RATE_LIMIT_WAITS) return answer;
      await sleep((Number(answer.headers.get('retry-after')) || 1) * 1000);
    }
  };
}

export function formOf(fields: Record<string, string>, bytes: Bytes, filename?: string): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  form.append('file', new Blob([bytes]), filename);
  return form;
}

export function send(target: Pick<Target, 'method' | 'url' | 'headers' | 'fields'>, bytes: Bytes): Promise<Answer> {
  const body = target.method === 'PUT' ? bytes : formOf(target.fields ?? {}, bytes);
  return request(target.method, target.url, { headers: target.headers, body });
}
