import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { IncomingHttpHeaders } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Runtime } from '../runtime.js';
import type { Origin } from './origin.js';

/** How long CloudFront keeps an origin's error by default. */
const ERROR_TTL_SECONDS = 10;

export interface Cached {
  status: number;
  headers: IncomingHttpHeaders;
  /** Missing for an error. */
  file?: string;
  storedAt: number;
  expiresAt: number;
}

/** Gives what is cached for a path, fetching it if need be. */
export type Cache = (path: string) => Promise<Cached & { isHit: boolean }>;

/** Keeps whole objects on disk, by the stack's clock. The query and the headers are not part of the key. */
export function createCache(
  origin: Origin,
  ttlOf: (cacheControl: string) => number,
  { clock, scratch }: Runtime,
): Cache {
  const entries = new Map<string, Cached>();

  async function fetchEntry(path: string): Promise<Cached> {
    const answer = await origin(path);
    const storedAt = clock.now();
    if (typeof answer === 'number') {
      return { status: answer, headers: {}, storedAt, expiresAt: storedAt + ERROR_TTL_SECONDS * 1000 };
    }
    const file = join(scratch, `cached-${randomUUID()}`);
    await pipeline(answer, createWriteStream(file));
    const { connection: _, 'keep-alive': __, date: ___, ...headers } = answer.headers;
    return { status: 200, headers, file, storedAt, expiresAt: storedAt + ttlOf(headers['cache-control'] ?? '') * 1000 };
  }

  /** An answer may be about to open a file that has only just expired, so removal lags behind. */
  function removeLater({ file }: Cached): void {
    if (file) setTimeout(() => rm(file, { force: true }).catch(() => {}), ERROR_TTL_SECONDS * 1000).unref();
  }

  return async (path): ReturnType<Cache> => {
    const known = entries.get(path);
    if (known && known.expiresAt > clock.now()) return { ...known, isHit: true };
    const fetched = await fetchEntry(path);
    for (const [otherPath, entry] of entries) {
      if (otherPath !== path && entry.expiresAt > clock.now()) continue;
      entries.delete(otherPath);
      removeLater(entry);
    }
    entries.set(path, fetched);
    return { ...fetched, isHit: false };
  };
}
