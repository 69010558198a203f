import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

async function gzippedSize(...entries) {
  const { outputFiles } = await build({
    stdin: {
      contents: entries.map((entry) => `export * from './${entry}';`).join('\n'),
      resolveDir: join(import.meta.dirname, '../..'),
    },
    external: ['react', 'hash-wasm'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return gzipSync(outputFiles[0].contents).length;
}

test('the hook and the dropzone add less than 6 kB to the client, minified and gzipped', async () => {
  const added =
    (await gzippedSize('client/index.ts', 'client/react/index.ts')) - (await gzippedSize('client/index.ts'));
  expect(added).toBeGreaterThan(0);
  expect(added).toBeLessThan(6000);
});
