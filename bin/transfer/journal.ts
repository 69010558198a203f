import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { nameFor, STATE_VERSION, statePath } from '../files/state.js';
import { decodeText } from '../files/text.js';
import { printAside } from '../terminal/output.js';

interface Entry {
  id: string;
  /** Missing once the upload is finished. */
  openSize?: number;
}

/** The uploads that one command line has made so far, so that running it again neither repeats nor strands one. */
export interface Journal {
  /** What earlier runs left, by absolute path. */
  entries: Map<string, Entry>;
  idOf(path: string): string | undefined;
  add(path: string, id: string, openSize?: number): void;
  /** Once every file is done. The same command line then uploads afresh. */
  discard(): void;
}

function entryIn(line: string): [string, Entry] | undefined {
  try {
    const { version, path, id, openSize } = JSON.parse(line) as Record<string, unknown>;
    if (version !== STATE_VERSION || typeof path !== 'string' || typeof id !== 'string') return undefined;
    return [path, { id, openSize: typeof openSize === 'number' ? openSize : undefined }];
  } catch {
    // A kill can cut a line short.
    return undefined;
  }
}

/** With no limit on its size, since it has a line for each of any number of files. */
async function readEntries(file: string): Promise<Map<string, Entry>> {
  const bytes = await readFile(file).catch(() => Buffer.alloc(0));
  let entries: ([string, Entry] | undefined)[];
  try {
    const lines = decodeText(bytes, file).split(/[\r\n]/);
    entries = lines.filter((line) => line.trim()).map(entryIn);
  } catch {
    entries = [undefined];
  }
  if (entries.includes(undefined)) printAside(`${file} is damaged, so finished files may be sent again.`);
  return new Map(entries.filter((entry) => entry !== undefined));
}

/** A journal that cannot be read or written costs only the skipping of finished files. */
export async function openJournal(run: unknown): Promise<Journal> {
  const file = statePath('runs', `${nameFor(run)}.jsonl`);
  const entries = await readEntries(file);
  function quietly(write: () => void): void {
    try {
      write();
    } catch {}
  }
  return {
    entries,
    idOf: (path) => entries.get(path)?.id,
    add: (path, id, openSize) =>
      quietly(() => {
        mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
        appendFileSync(file, `\n${JSON.stringify({ version: STATE_VERSION, path, id, openSize })}`, { mode: 0o600 });
      }),
    discard: () => quietly(() => rmSync(file, { force: true })),
  };
}
