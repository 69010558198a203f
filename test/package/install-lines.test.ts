import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import {
  CHECKOUT,
  CLIENT_TARBALL,
  folderAt,
  INSTALL_TIMEOUT_MS,
  MAIN_TARBALL,
  MANIFEST,
  program,
  readJson,
  useScratch,
} from './project.js';

const MANAGERS = join(CHECKOUT, 'test/peers/package-managers/node_modules/.bin');
const NODE_24 = process.env.NODE_24 ?? join(CHECKOUT, '.programs/bin/node');
const MANUAL = readFileSync(join(CHECKOUT, 'docs/installing.md'), 'utf8');

const oldest = (name) => MANIFEST.peerDependencies[name].replace('^', '');
const scratch = useScratch();

// The other files install with the npm and the Node that run the tests. npm 12 does not run on Node 20.
test.each([
  ['npm 12', 'npm install'],
  ['pnpm', 'pnpm add'],
])(
  "the manual's lines work with %s, on the oldest CDK that is allowed",
  { timeout: INSTALL_TIMEOUT_MS },
  async (name, command) => {
    if (!existsSync(NODE_24))
      throw new Error('Node 24 is missing. Run .ci/install-programs, or set NODE_24 to its path.');
    const project = folderAt(join(scratch, name.replace(' ', '-')));
    const dependencies = { 'aws-cdk-lib': oldest('aws-cdk-lib'), constructs: oldest('constructs') };
    project.write('package.json', JSON.stringify({ private: true, dependencies }));
    for (const tarball of [MAIN_TARBALL, CLIENT_TARBALL]) copyFileSync(tarball, join(project.path, basename(tarball)));

    const lines = MANUAL.match(new RegExp(`^${command} .*\\.tgz.*`, 'gm'));
    const PATH = [MANAGERS, dirname(NODE_24), project.env.PATH].join(delimiter);
    const { stdout, stderr } = await project.run('sh', ['-ec', lines.join('\n')], { PATH });
    expect(stdout + stderr).not.toMatch(/script|peer/i);
    expect(readJson(project.path, 'node_modules/aws-cdk-lib/package.json').version).toBe(oldest('aws-cdk-lib'));

    project.write('app.mjs', program('oldest-cdk.mjs'));
    expect((await project.run(NODE_24, ['app.mjs'])).stdout).toBe('hello { seen: true }\n');
  },
);
