import { createHash } from 'node:crypto';
import { invalid, quoted } from '../../../protocol/refusal.js';
import type { DeclaredChecksum } from '../../../protocol/wire.js';
import type { Digest } from './ports.js';

export const DIGEST_BYTES: Record<Digest['algorithm'], number> = { sha256: 32, sha1: 20, md5: 16 };

export function digestOf(algorithm: Digest['algorithm'], bytes: Uint8Array): string {
  return createHash(algorithm).update(bytes).digest('base64');
}

/** Standard base64 for a digest in hex or either base64 alphabet; undefined if it has not the algorithm's length. */
export function readDigest(algorithm: Digest['algorithm'], text: string): string | undefined {
  const value = text.trim();
  const length = DIGEST_BYTES[algorithm];
  const isHex = value.length === length * 2 && /^[0-9a-f]+$/i.test(value);
  if (!isHex && !/^[\w+/-]+={0,2}$/.test(value)) return undefined;
  const bytes = Buffer.from(value, isHex ? 'hex' : 'base64');
  return bytes.length === length ? bytes.toString('base64') : undefined;
}

export function requireDigest(algorithm: Digest['algorithm'], text: string, field: string): string {
  const digest = readDigest(algorithm, text);
  if (digest !== undefined) return digest;
  const expected = `the ${DIGEST_BYTES[algorithm]} bytes of a ${algorithm} digest in hex or base64`;
  throw invalid(`${field} must be ${expected}; received ${quoted(text)}.`);
}

export function normalizeChecksum(checksum: DeclaredChecksum | undefined): DeclaredChecksum | undefined {
  if (checksum?.value === undefined) return checksum;
  const { algorithm, value } = checksum;
  if (algorithm !== 'sha256-parts') return { algorithm, value: requireDigest(algorithm, value, 'checksum.value') };
  const [, digest, count] = /^(.+)-([1-9]\d{0,4})$/.exec(value.trim()) ?? [];
  if (digest === undefined) {
    throw invalid(`checksum.value for sha256-parts must end in -N, the number of parts; received ${quoted(value)}.`);
  }
  return { algorithm, value: `${requireDigest('sha256', digest, 'checksum.value')}-${count}` };
}
