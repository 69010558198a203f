import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUNDLE_NAMES, buildBundle, hashSources, SOURCE_HASH_FILE } from '../lib/bundles.js';
import { buildPage } from '../local/page/build.js';
import { DIST, ROOT } from './packaging/checkout.js';
import { buildCommonJs } from './packaging/commonjs.js';
import { inlineClientDependencies } from './packaging/inline-packages.js';
import { writeLicenses } from './packaging/licenses.js';

const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');

const sourceHash = hashSources(ROOT);
rmSync(DIST, { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--project', join(ROOT, 'scripts/packaging')], { stdio: 'inherit' });
chmodSync(join(DIST, 'bin/direct-uploads.js'), 0o755);

writeLicenses(join(DIST, 'client'), await inlineClientDependencies());
const inCommonJs = await buildCommonJs();
const inFunctions = BUNDLE_NAMES.flatMap((name) => buildBundle(name, join(DIST, name)));
const inPage = await buildPage(join(DIST, 'local/page/assets'));
writeLicenses(DIST, [...inCommonJs, ...inFunctions, ...inPage]);
writeFileSync(join(DIST, SOURCE_HASH_FILE), sourceHash);
