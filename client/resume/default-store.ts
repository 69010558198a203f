import { parseJson } from '../support/json.js';
import { ignore, sleep } from '../support/signals.js';
import { KEEP_ENTRY_MS, ROLL_CALL_MS } from '../support/tuning.js';
import type { Release, SavedUpload, UploadStore } from '../types.js';

export const KEY_PREFIX = 'direct-uploads:';

/** After 30 days, an entry whose file was never picked again is only clutter. */
export function isOutdated(saved: SavedUpload | undefined): boolean {
  return Date.now() - (saved?.savedAt as number) > KEEP_ENTRY_MS;
}

let pruned = false;

const browserStore: UploadStore = {
  get: (key) => parseJson(localStorage.getItem(key)),
  set(key, saved) {
    for (const other of pruned ? [] : Object.keys(localStorage)) {
      if (other.startsWith(KEY_PREFIX) && isOutdated(parseJson(localStorage.getItem(other)))) this.delete(other);
    }
    pruned = true;
    localStorage.setItem(key, JSON.stringify(saved));
  },
  delete: (key) => localStorage.removeItem(key),
};

export function defaultStore(): UploadStore {
  return globalThis.document ? browserStore : new Map<string, SavedUpload>();
}

/** Keeps other tabs off a key. A tab that closes or crashes lets go by itself. */
export async function lockAmongTabs(key: string, load: () => Promise<unknown>): Promise<Release | undefined> {
  const locks = globalThis.navigator?.locks;
  if (locks) {
    return new Promise((resolve, reject) => {
      locks
        .request(key, { ifAvailable: true }, (lock) =>
          lock ? new Promise<void>((release) => resolve(release)) : resolve(undefined),
        )
        .catch(reject);
    });
  }
  if (!globalThis.document) return ignore;
  // Pages on plain http have no Web Locks: if there is an entry, ask whether another tab has it.
  const channel = new BroadcastChannel(key);
  let taken = false;
  channel.onmessage = ({ data }) => {
    if (data === 'who') channel.postMessage('me');
    else taken = true;
  };
  if (await load()) {
    channel.postMessage('who');
    await sleep(ROLL_CALL_MS);
  }
  if (!taken) return () => channel.close();
  channel.close();
  return undefined;
}
