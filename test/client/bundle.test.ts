import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

async function bundle(entry) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: join(import.meta.dirname, '../..'),
    entryPoints: [entry],
    external: ['@uppy/core'],
    bundle: true,
    minify: true,
    splitting: true,
    format: 'esm',
    outdir: 'bundled',
    write: false,
    metafile: true,
  });
  const eager = outputFiles.filter(({ path }) => !path.includes('streaming-hash'));
  return {
    gzipped: eager.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0),
    foreign: Object.keys(metafile.inputs).filter((path) => !/^(client|protocol)\//.test(path)),
  };
}

test.each([
  ['client/index.ts', 10_000],
  ['client/uppy/index.ts', 11_700],
])('%s, without the on-demand hasher, is at most %i bytes minified and gzipped', async (entry, ceiling) => {
  const { gzipped, foreign } = await bundle(entry);
  expect(gzipped).toBeLessThanOrEqual(ceiling);
  expect(foreign).toEqual([expect.stringContaining('hash-wasm')]);
});
