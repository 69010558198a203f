import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT: string = fileURLToPath(new URL('../..', import.meta.url));
export const DIST: string = join(ROOT, 'dist');

/** The folders of `dist/` that both packages hold. */
export const CLIENT_FOLDERS: string[] = ['client', 'protocol'];

export type ExportTarget = string | { [condition: string]: ExportTarget };

export interface Manifest {
  name: string;
  version: string;
  license?: string;
  type?: string;
  engines?: Record<string, string>;
  repository?: unknown;
  files: string[];
  scripts: Record<string, string>;
  devDependencies: Record<string, string>;
  exports: Record<string, ExportTarget>;
  typesVersions: { '*': Record<string, string[]> };
  peerDependencies: Record<string, string>;
  peerDependenciesMeta: Record<string, { optional: true }>;
}

export const readManifest = (folder: string = ROOT): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** `@scope/name` for `@scope/name/file.js`. */
export const packageOf = (specifier: string): string =>
  specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

/** Paths relative to `dist/`. */
export function listBuiltFiles(folders: string[], ending: string): string[] {
  return folders
    .flatMap((folder) => readdirSync(join(DIST, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && entry.name.endsWith(ending))
    .map((entry) => relative(DIST, join(entry.parentPath, entry.name)));
}
