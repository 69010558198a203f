import { constants } from 'node:fs';
import { access, readdir, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { codeOf } from '../terminal/failure.js';
import { statePath } from './state.js';

export interface FoundFile {
  outcome: 'file';
  path: string;
  size: number;
  /** Inside a folder: from that folder's own name down, with slashes, as a browser gives it. */
  relativePath?: string;
}

export type Finding =
  | FoundFile
  | { outcome: 'skipped'; path: string; reason: string }
  | { outcome: 'failed'; path: string; error: unknown };

function explain(path: string, error: unknown): unknown {
  // Node reads such a name with U+FFFD in it, and then cannot open it.
  const mangled = codeOf(error) === 'ENOENT' && path.includes('\uFFFD');
  return mangled ? new Error('The name is not UTF-8. Rename it.') : error;
}

async function* visit(path: string, relativePath: string | undefined, ancestors: string[]): AsyncGenerator<Finding> {
  try {
    const stats = await stat(path);
    if (stats.isFile()) {
      await access(path, constants.R_OK);
      return yield { outcome: 'file', path, size: stats.size, relativePath };
    }
    if (!stats.isDirectory()) {
      if (relativePath !== undefined) return yield { outcome: 'skipped', path, reason: 'not a file or a folder' };
      throw new Error('Not a file or a folder. To send a stream, pipe it to `upload - --name NAME`.');
    }

    const real = await realpath(path);
    if (ancestors.includes(real)) return yield { outcome: 'skipped', path, reason: 'a link to a folder that holds it' };
    if (real === (await realpath(statePath()).catch(() => undefined))) {
      return yield { outcome: 'skipped', path, reason: "this command's own folder, which holds your logins" };
    }
    const names = (await readdir(path)).sort();
    if (names.length === 0) yield { outcome: 'skipped', path, reason: 'an empty folder' };
    const prefix = relativePath ?? basename(resolve(path));
    for (const name of names) yield* visit(join(path, name), `${prefix}/${name}`, [...ancestors, real]);
  } catch (error) {
    if (codeOf(error) === 'ELOOP' && relativePath !== undefined)
      yield { outcome: 'skipped', path, reason: 'a link to itself' };
    else yield { outcome: 'failed', path, error: explain(path, error) };
  }
}

/** Every file at or under the paths, in order of name. Links are followed, but never round in a circle. */
export async function* walk(paths: string[]): AsyncGenerator<Finding> {
  for (const path of paths) yield* visit(path, undefined, []);
}
