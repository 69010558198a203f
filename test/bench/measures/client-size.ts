import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { CLIENTS, ROOT } from '../rig/clients.js';
import { chunksOf } from './chunks.js';

const UPPY = "export { default } from '@uppy/core'; export { default as AwsS3 } from '@uppy/aws-s3';";
const IMPORTS = {
  ours: "export * from '../../client/index.js';",
  uppy5: UPPY,
  uppy6: UPPY,
  tus: "export { Upload } from 'tus-js-client';",
};

/** What a page loads at once when it imports the client. */
async function sizeOf(name: string) {
  const { metafile, outputFiles } = await build({
    ...CLIENTS[name].build,
    absWorkingDir: ROOT,
    stdin: { contents: IMPORTS[name], resolveDir: join(ROOT, 'test/bench') },
    outdir: 'out',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
  const files = chunksOf(metafile, 'out/stdin.js').map(
    (chunk) => outputFiles.find(({ path }) => path === join(ROOT, chunk)).contents,
  );
  const kB = (sizes: number[]) => (sizes.reduce((sum, size) => sum + size) / 1000).toFixed(2);
  return {
    Client: name,
    'Minified, kB': kB(files.map((file) => file.length)),
    'Gzipped, kB': kB(files.map((file) => gzipSync(file, { level: 9 }).length)),
  };
}

export function measureClientSize() {
  return Promise.all(Object.keys(IMPORTS).map(sizeOf));
}
