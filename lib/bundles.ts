import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions } from 'esbuild';
import { FUNCTIONS, type FunctionId } from '../protocol/routes.js';

/** The checkout, or the installed package's `dist/`. */
const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** In `dist/`, the hash of the source that the bundles were built from. */
export const SOURCE_HASH_FILE = 'source-hash';

export const handlerOf = (id: FunctionId): string => `${FUNCTIONS[id]}/index.handler`;

const SHARED_OPTIONS: BuildOptions = {
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'node',
  // The local runtime runs the same bundles on the oldest Node that the package supports.
  target: 'node20.19',
  // The SDK's CommonJS builds cannot be tree-shaken.
  mainFields: ['module', 'main'],
  // CommonJS dependencies call `require` for Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
  logLevel: 'silent',
};

/** Each folder that is deployed, by its name in `dist/`. */
const BUNDLES = {
  // `<name>/index.mjs` for each function, beside the chunks that they share. Each loads only the chunks it imports.
  functions: {
    ...SHARED_OPTIONS,
    entryPoints: Object.values(FUNCTIONS).map((name) => ({ in: `lambda/handlers/${name}.ts`, out: `${name}/index` })),
    outExtension: { '.js': '.mjs' },
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
  },
  // A Lambda web function runs the `index.js` at the root of its code.
  'web-function': { ...SHARED_OPTIONS, entryPoints: [{ in: 'lambda/web/server.ts', out: 'index' }] },
} satisfies Record<string, BuildOptions>;

type BundleName = keyof typeof BUNDLES;
export const BUNDLE_NAMES = Object.keys(BUNDLES) as BundleName[];

export function bundleOptions(outdir: string, root: string = ROOT, name: BundleName = 'functions'): BuildOptions {
  return { ...BUNDLES[name], absWorkingDir: root, outdir };
}

/** Returns the files that went in. Works only in a checkout: the installed package has neither source nor esbuild. */
export function buildBundle(name: BundleName, outdir: string, root: string = ROOT): string[] {
  const esbuild: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
  const { metafile } = esbuild.buildSync({ ...bundleOptions(outdir, root, name), metafile: true });
  if (name === 'web-function') writeFileSync(join(outdir, 'package.json'), '{"type":"module"}\n');
  return Object.keys(metafile.inputs);
}

export function hashSources(root: string): string {
  const files = ['lambda', 'protocol']
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .sort();
  const hash = createHash('sha256').update(JSON.stringify(BUNDLES));
  for (const file of [...files, 'package-lock.json']) hash.update(`\0${file}\0`).update(readFileSync(join(root, file)));
  return hash.digest('hex').slice(0, 32);
}

/** A folder appears in the cache whole or not at all and never changes, so processes can share it without a lock. */
function bundleFromSource(name: BundleName, root: string): string {
  const cache = join(root, 'node_modules', '.cache', 'cdk-direct-uploads');
  const hash = hashSources(root);
  const folder = join(cache, `${name}-${hash}`);
  if (existsSync(folder)) return folder;

  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(join(cache, 'building-'));
  try {
    const built = join(scratch, 'out');
    buildBundle(name, built, root);
    // A file saved during the build would otherwise be cached under the hash of its old text.
    if (hashSources(root) !== hash) return bundleFromSource(name, root);
    renameSync(built, folder);
  } catch (error) {
    const anotherProcessWon = existsSync(folder);
    if (!anotherProcessWon) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

const isCheckout = (folder: string): boolean => existsSync(join(folder, 'lambda', 'handlers'));

/** Prebuilt in the installed package, and built from the current source in a checkout. */
function findBundle(name: BundleName, root: string): string {
  if (isCheckout(root)) return bundleFromSource(name, root);
  const parent = join(root, '..');
  if (isCheckout(parent) && readFileSync(join(root, SOURCE_HASH_FILE), 'utf8') !== hashSources(parent)) {
    throw new Error(`The functions in dist/ are older than their source. Run npm run build in ${parent}`);
  }
  return join(root, name);
}

/** The code that all the ordinary functions deploy. */
export const bundleFolder = (root: string = ROOT): string => findBundle('functions', root);

/** The code of the Lambda web function that `streaming` adds. */
export const webBundleFolder = (root: string = ROOT): string => findBundle('web-function', root);
