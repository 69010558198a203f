import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { CLIENT_FOLDERS, DIST, listBuiltFiles, packageOf, ROOT, readManifest } from './checkout.js';

const BUILT_IN_SDK = join('client', 'backend', 'built-in-sdk.js');
const STATIC_IMPORT = /^(?:import|export) .* from ['"]([^.'"][^'"]*)['"];$/gm;

/** Makes a bundler copy the chosen packages into the file of `dist/` that imports them, and leave every other import. */
export function inlineOnly(shouldInline: (name: string) => boolean): Plugin {
  return {
    name: 'inline-only',
    setup(bundler): void {
      bundler.onResolve({ filter: /.*/ }, ({ path, importer, kind }) => {
        if (isBuiltin(path)) return { external: true, sideEffects: false };
        if (kind === 'entry-point' || !importer.startsWith(DIST)) return undefined;
        return !path.startsWith('.') && shouldInline(packageOf(path)) ? undefined : { external: true };
      });
    },
  };
}

async function inlineInto(file: string, shouldInline: (name: string) => boolean): Promise<string[]> {
  const path = join(DIST, file);
  const imported = [...readFileSync(path, 'utf8').matchAll(STATIC_IMPORT)].map(([, specifier = '']) => specifier);
  if (!imported.some((specifier) => !isBuiltin(specifier) && shouldInline(packageOf(specifier)))) return [];

  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [path],
    outfile: path,
    allowOverwrite: true,
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    target: 'es2022',
    // CommonJS builds cannot be tree-shaken.
    mainFields: ['module', 'main'],
    // The warning is about later releases of the SDK, and this copy is never updated.
    define: { 'process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED': '"true"' },
    plugins: [inlineOnly(shouldInline)],
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

/** Copies into the client what it uses of other packages, so that it has no dependencies. Returns the files copied. */
export async function inlineClientDependencies(): Promise<string[]> {
  const { peerDependencies } = readManifest();
  const inputs = await Promise.all(
    listBuiltFiles(CLIENT_FOLDERS, '.js').map((file) =>
      inlineInto(file, (name) => file === BUILT_IN_SDK || !(name in peerDependencies)),
    ),
  );
  return inputs.flat();
}
