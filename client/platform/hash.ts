import { unreadable } from '../errors.js';
import type { Body, HashAlgorithm, Platform } from './platform.js';

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The bytes of these base64 texts, one after another. */
export function fromBase64(...texts: string[]): Uint8Array {
  return Uint8Array.from(texts.map(atob).join(''), (character) => character.charCodeAt(0));
}

/** In base64. */
export async function hash(
  platform: Platform,
  body: Body,
  signal: AbortSignal,
  algorithm: HashAlgorithm = 'sha256',
): Promise<string> {
  try {
    return btoa(String.fromCharCode(...(await platform.digest(body, algorithm, signal))));
  } catch (error) {
    throw unreadable(error);
  }
}
