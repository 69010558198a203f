import { createHmac, randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Level } from 'level';
import { createLevelWriter } from './level-writer.js';

const FORMAT_VERSION = 1;
const FORMAT_FILE = 'format.json';

export interface Store<T> {
  put(key: string, value: T): Promise<void>;
  del(key: string): Promise<void>;
  /** In the order of their keys. */
  values(): { all(): Promise<T[]> };
}

export interface DataFolder {
  path: string;
  /** For the cloud assembly and copied code; emptied at start and stop. */
  scratch: string;
  store<T>(name: string): Store<T>;
  /** Secret bytes that stay the same for this folder and purpose. */
  derive(purpose: string): Buffer;
  close(): Promise<void>;
}

async function checkFormat(path: string): Promise<void> {
  const text = await readFile(join(path, FORMAT_FILE), 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (text === undefined) return;
  const version = /"version":\s*(\d+)/.exec(text)?.[1] ?? 'unknown';
  if (version !== String(FORMAT_VERSION)) {
    throw new Error(`its format is ${version}, and this version reads format ${FORMAT_VERSION}`);
  }
}

/** LevelDB's file lock guards the whole folder: the system drops it however the process ends. */
async function lock(path: string): Promise<Level> {
  try {
    await mkdir(path, { recursive: true, mode: 0o700 });
    await checkFormat(path);
    const state = new Level(join(path, 'state'));
    await state.open();
    return state;
  } catch (error) {
    const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const reason = code === 'LEVEL_LOCKED' ? 'it is in use by another running stack' : message;
    throw new Error(`Cannot use the data folder ${path}: ${reason}`, { cause: error });
  }
}

/** With no folder given, makes a temporary one that `close` removes. */
export async function openDataFolder(dataDir: string | undefined): Promise<DataFolder> {
  const path = dataDir === undefined ? await mkdtemp(join(tmpdir(), 'direct-uploads-')) : resolve(dataDir);
  const scratch = join(path, 'assembly.tmp');
  const state = await lock(path);
  const write = createLevelWriter(state);

  async function close(): Promise<void> {
    await rm(scratch, { recursive: true, force: true });
    await state.close();
    if (dataDir === undefined) await rm(path, { recursive: true, force: true, maxRetries: 5 });
  }

  try {
    const seed: string = (await state.get('seed')) ?? randomBytes(32).toString('hex');
    await state.put('seed', seed);
    await rm(scratch, { recursive: true, force: true });
    await mkdir(scratch);
    await writeFile(join(scratch, FORMAT_FILE), `${JSON.stringify({ version: FORMAT_VERSION })}\n`);
    await rename(join(scratch, FORMAT_FILE), join(path, FORMAT_FILE));
    return {
      path,
      scratch,
      store<T>(name: string): Store<T> {
        const part = state.sublevel<string, T>(name, { valueEncoding: 'json' });
        return {
          put: (key, value) => write(part.prefix + key, JSON.stringify(value)),
          del: (key) => write(part.prefix + key),
          values: () => part.values(),
        };
      },
      derive: (purpose: string): Buffer => createHmac('sha256', seed).update(purpose).digest(),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
