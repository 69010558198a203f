import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { CLIENT_FOLDERS, DIST, listBuiltFiles, ROOT } from './checkout.js';
import { inlineOnly } from './inline-packages.js';

const FOLDERS = ['lib', 'local', ...CLIENT_FOLDERS];

/** Dependencies that are ES modules only, which Jest cannot `require`. */
const ESM_ONLY = ['jose', 'p-limit'];

/** Writes a CommonJS twin of each module and its types to `dist/cjs/`. Returns the files that went in. */
export async function buildCommonJs(): Promise<string[]> {
  const outdir = join(DIST, 'cjs');
  const modules = listBuiltFiles(FOLDERS, '.js');
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: modules.map((file) => join(DIST, file)),
    outbase: DIST,
    outdir,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'es2022',
    // Without a flag, Jest refuses import().
    supported: { 'dynamic-import': false },
    inject: [join(ROOT, 'scripts/packaging/import-meta-url.js')],
    plugins: [inlineOnly((name) => ESM_ONLY.includes(name))],
    // The checkout's would map the package's own name to its source.
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    metafile: true,
  });
  for (const file of listBuiltFiles(FOLDERS, '.d.ts')) copyFileSync(join(DIST, file), join(outdir, file));
  writeFileSync(join(outdir, 'package.json'), '{"type":"commonjs","sideEffects":false}\n');
  return Object.keys(metafile.inputs);
}
