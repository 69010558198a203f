import type { Api } from '../api/api.js';
import { toHex } from '../platform/hash.js';
import type { Platform } from '../platform/platform.js';
import { MAX_FOREIGN_COPIES } from '../support/tuning.js';
import type { Release, SavedUpload, UploadStore } from '../types.js';
import { KEY_PREFIX, lockAmongTabs } from './default-store.js';

const keysInUse = new Set<string>();

/** A store that fails costs only the ability to resume. */
async function quietly<T>(work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch {
    return undefined;
  }
}

/** One upload's entry in the store, locked against every other upload of the same file. */
export interface ResumeEntry {
  key: string;
  /** False while another upload, in any tab or process, has the entry. */
  lock(): Promise<boolean>;
  unlock(): void;
  load(): Promise<SavedUpload | undefined>;
  save(upload: Pick<SavedUpload, 'id' | 'requestId'>): Promise<unknown>;
  /** Removes the entry, unless another upload has since taken it over. */
  drop(id?: string): Promise<unknown>;
}

export function resumeEntryAt(store: UploadStore, key: string): ResumeEntry {
  let release: Release | undefined;
  const load = (): Promise<SavedUpload | undefined> =>
    quietly(async () => {
      const saved = await store.get(key);
      return saved?.version === 1 ? saved : undefined;
    });
  return {
    key,
    async lock() {
      if (!keysInUse.has(key)) {
        keysInUse.add(key);
        release = await quietly(() => store.lock?.(key) ?? lockAmongTabs(key, load));
        if (!release) keysInUse.delete(key);
      }
      return !!release;
    },
    unlock() {
      if (!release) return;
      keysInUse.delete(key);
      quietly(release);
      release = undefined;
    },
    load,
    save: (upload) => quietly(() => store.set(key, { version: 1, ...upload, savedAt: Date.now() })),
    drop: (id = '') => quietly(async () => (await load())?.id === id && store.delete(key)),
  };
}

/** The part of a JWT that stays the same when it is renewed. Throws for any other token. */
function userOf(token = ''): unknown {
  return JSON.parse(atob((token.split('.')[1] as string).replace(/-/g, '+').replace(/_/g, '/'))).sub;
}

/** A named upload link keeps its id when it is issued again, and changes only the secret after the dot. */
export function lastingEndpoint(endpoint: string): string {
  return endpoint.replace(/(\/t\/[^/]+)\.[^/]+$/, '$1');
}

/** Locks the first free entry for a file of this description. Undefined when the store does not work. */
export function openResumeEntry(
  store: UploadStore,
  api: Api,
  platform: Platform,
  description: unknown[],
): Promise<ResumeEntry | undefined> {
  return quietly(async () => {
    const [endpoint, token] = await api.credentials();
    const identity = [lastingEndpoint(endpoint), await quietly(() => userOf(token)), ...description];
    // Hashed, since an upload link is a secret and a file's name is private.
    const fingerprint = toHex(await platform.digest(new TextEncoder().encode(JSON.stringify(identity)), 'sha256'));
    for (let copy = 0; copy < keysInUse.size + MAX_FOREIGN_COPIES; copy++) {
      const entry = resumeEntryAt(store, `${KEY_PREFIX}${fingerprint}:${copy}`);
      if (await entry.lock()) return entry;
    }
    return undefined;
  });
}
