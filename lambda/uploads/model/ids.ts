import { createHash, randomBytes } from 'node:crypto';

export const ID_PATTERN: RegExp = /^[0-9a-f]{32}$/;

export function randomId(): string {
  return randomBytes(16).toString('hex');
}

/** The same values always give the same id, and the id does not give them away. */
export function derivedId(...values: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32);
}
