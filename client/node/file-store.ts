import { createHash } from 'node:crypto';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isOutdated } from '../resume/default-store.js';
import { parseJson } from '../support/json.js';
import { ignore } from '../support/signals.js';
import type { Release, SavedUpload, UploadStore } from '../types.js';
import { tryLock } from './process-lock.js';

type Change = (entries: Map<string, SavedUpload>) => void;

const WRITE_LOCK_TRIES = 300;
/** Enough to settle a tie between two processes that ask at the same moment. */
const KEY_LOCK_TRIES = 3;
const MAX_LOCK_WAIT_MS = 30;

/** Editors and shells on Windows add a byte order mark, or save as UTF-16. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder(bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8').decode(bytes);
}

/** A damaged file counts as empty: all that is lost is the chance to resume. */
async function readEntries(path: string): Promise<Map<string, SavedUpload>> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return Buffer.alloc(0);
  });
  const entries = parseJson<Record<string, SavedUpload>>(decode(bytes));
  const usable = entries && typeof entries === 'object' && !Array.isArray(entries);
  return new Map(usable ? Object.entries(entries).filter(([, saved]) => !isOutdated(saved)) : []);
}

/** Keeps unfinished uploads in one JSON file, which the processes of one machine can share. */
export function fileStore(path: string): UploadStore {
  const file = resolve(path);
  let changes: Change[] = [];
  let nextWrite: Promise<void> | undefined;
  let lastWrite: Promise<void> = Promise.resolve();

  async function lock(name: string, tries: number): Promise<Release | undefined> {
    for (let left = tries; ; ) {
      const release = await tryLock(`${file}.locks`, name);
      if (release || !--left) return release;
      await sleep(Math.random() * MAX_LOCK_WAIT_MS);
    }
  }

  async function write(): Promise<void> {
    const release = await lock('write', WRITE_LOCK_TRIES).finally(() => {
      nextWrite = undefined;
    });
    const taken = changes;
    changes = [];
    if (!release) throw new Error(`Another process is holding ${file}`);
    try {
      const entries = await readEntries(file);
      for (const change of taken) change(entries);
      // Renamed into place, so that a crash leaves the old file or the new one.
      const json = `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`;
      await writeFile(`${file}.new`, json, { mode: 0o600, flush: true });
      await rename(`${file}.new`, file);
    } finally {
      release();
    }
  }

  /** Changes that come during a write share the next one, so that many small files cost few writes. */
  function update(change: Change): Promise<void> {
    changes.push(change);
    nextWrite ??= lastWrite.then(write);
    lastWrite = nextWrite.catch(ignore);
    return nextWrite;
  }

  return {
    get: async (key) => (await readEntries(file)).get(key),
    set: (key, saved) => update((entries) => entries.set(key, saved)),
    delete: (key) => update((entries) => entries.delete(key)),
    lock: (key) => lock(createHash('sha256').update(key).digest('hex'), KEY_LOCK_TRIES),
  };
}
