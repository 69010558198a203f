import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { CLIENTS, entryOf, ROOT } from '../rig/clients.js';
import { chunksOf } from './chunks.js';

/** What the benchmark's page of each client loads, which is the library and a few lines to call it. */
async function sizeOf(name: string) {
  const { metafile, outputFiles } = await build({
    ...CLIENTS[name].build,
    absWorkingDir: ROOT,
    entryPoints: { page: entryOf(name) },
    outdir: 'out',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
  const files = chunksOf(metafile, 'out/page.js').map(
    (chunk) => outputFiles.find(({ path }) => path === join(ROOT, chunk)).contents,
  );
  const kB = (sizes: number[]) => (sizes.reduce((sum, size) => sum + size) / 1000).toFixed(1);
  return {
    Client: name,
    'Minified, kB': kB(files.map((file) => file.length)),
    'Gzipped, kB': kB(files.map((file) => gzipSync(file, { level: 9 }).length)),
  };
}

export function measureClientSize() {
  const inChromium = Object.keys(CLIENTS).filter((name) => CLIENTS[name].runsIn === 'chromium' && name !== 'tus-ours');
  return Promise.all(inChromium.map(sizeOf));
}
