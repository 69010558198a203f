import { execFileSync } from 'node:child_process';
import { chmod, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BUNDLE_NAMES, buildBundle, hashSources, SOURCE_HASH_FILE } from '../lib/bundles.js';
import { buildPage } from '../local/page/build.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const tsc = join(root, 'node_modules/typescript/bin/tsc');

const sourceHash = hashSources(root);
await rm(dist, { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--project', join(root, 'scripts/tsconfig.build.json')], { stdio: 'inherit' });
for (const name of BUNDLE_NAMES) buildBundle(name, join(dist, name));
await Promise.all([
  buildPage(join(dist, 'local/page/assets')),
  chmod(join(dist, 'bin/direct-uploads.js'), 0o755),
  writeFile(join(dist, SOURCE_HASH_FILE), sourceHash),
]);
