import { createHash, createHmac } from 'node:crypto';
import type { Credentials } from './types.js';

export const ALGORITHM = 'AWS4-HMAC-SHA256';
const MAX_SIGNING_KEYS = 256;

/** Deriving a key costs four times as much as using it, and one serves for a day. */
const signingKeys = new Map<string, Buffer>();

function signingKey({ secretAccessKey }: Credentials, scope: string[]): Buffer {
  const name = [secretAccessKey, ...scope].join('/');
  let key = signingKeys.get(name);
  if (!key) {
    key = Buffer.from(`AWS4${secretAccessKey}`);
    for (const text of scope) key = createHmac('sha256', key).update(text).digest();
    if (signingKeys.size >= MAX_SIGNING_KEYS) signingKeys.clear();
    signingKeys.set(name, key);
  }
  return key;
}

export function signatureOf(text: string, key: Credentials, scope: string[]): string {
  return createHmac('sha256', signingKey(key, scope)).update(text).digest('hex');
}

export function stringToSign(canonicalRequest: string[], date: string, scope: string[]): string {
  // Node reads header bytes as Latin-1, so this hashes the bytes that were sent.
  const hash = createHash('sha256').update(canonicalRequest.join('\n'), 'latin1').digest('hex');
  return [ALGORITHM, date, scope.join('/'), hash].join('\n');
}

/** The headers of a signed GET to S3. `path` is already encoded. */
export function signS3Get(
  { host, path }: { host: string; path: string },
  key: Credentials & { region: string },
  timeMs: number,
): Record<string, string> {
  const date = new Date(timeMs).toISOString().replace(/[-:]|\.\d+/g, '');
  const scope = [date.slice(0, 8), key.region, 's3', 'aws4_request'];
  const payload = 'UNSIGNED-PAYLOAD';
  const headers = {
    host,
    'x-amz-content-sha256': payload,
    'x-amz-date': date,
    ...(key.sessionToken && { 'x-amz-security-token': key.sessionToken }),
  };
  const names = Object.keys(headers).join(';');
  const lines = Object.entries(headers).map(([name, value]) => `${name}:${value}\n`);
  const signature = signatureOf(
    stringToSign(['GET', path, '', lines.join(''), names, payload], date, scope),
    key,
    scope,
  );
  const credential = [key.accessKeyId, ...scope].join('/');
  return {
    ...headers,
    authorization: `${ALGORITHM} Credential=${credential}, SignedHeaders=${names}, Signature=${signature}`,
  };
}
