import { mkdir, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** The page's files, by name. */
export type Assets = Map<string, Uint8Array>;

const APP = fileURLToPath(new URL('app', import.meta.url));

export async function bundlePage(): Promise<{ assets: Assets; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: APP,
    entryPoints: ['index.html', 'icon.svg', 'main.ts', 'style.css'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    // Keeps the client's streaming hasher in a file of its own, fetched only when it is needed.
    splitting: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    outdir: 'assets',
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  return {
    assets: new Map(outputFiles.map((file) => [basename(file.path), file.contents])),
    inputs: Object.keys(metafile.inputs).map((input) => resolve(APP, input)),
  };
}

/** Writes the page's files, so that the installed package needs neither esbuild nor Uppy. Returns the files bundled. */
export async function buildPage(outDir: string): Promise<string[]> {
  const { assets, inputs } = await bundlePage();
  await mkdir(outDir, { recursive: true });
  for (const [name, contents] of assets) await writeFile(join(outDir, name), contents);
  return inputs;
}
