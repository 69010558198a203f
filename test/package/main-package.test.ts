import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { FUNCTIONS } from '../../protocol/routes.js';
import { download } from '../support/api.js';
import {
  bundleForBrowser,
  CHECKOUT,
  INSTALL_TIMEOUT_MS,
  install,
  installFromGit,
  locked,
  MAIN_TARBALL,
  readJson,
  snapshot,
  startServer,
  typeCheck,
  useScratch,
} from './project.js';

const PACKAGE = 'node_modules/cdk-direct-uploads';

const exampleIn = (page) => /```ts\n(.*?)```/s.exec(readFileSync(join(CHECKOUT, 'docs', page), 'utf8'))[1];
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .filter((name) => !name.startsWith('node_modules/'))
    .sort();

const scratch = useScratch();
const projects = {};

beforeAll(async () => {
  const repository = await snapshot(join(scratch, 'repository'));
  const peers = ['aws-cdk-lib', 'constructs', '@uppy/core', '@types/node'].map(locked);
  [projects['a tarball'], projects['a git URL']] = await Promise.all([
    install(join(scratch, 'packed'), MAIN_TARBALL, ...peers),
    // With nothing beside it, as for someone who wants only the command.
    installFromGit(join(scratch, 'cloned'), repository),
  ]);
}, INSTALL_TIMEOUT_MS);

describe.each(['a tarball', 'a git URL'])('installed from %s', (source) => {
  test('npx direct-uploads serves the page, and uploads a file', async () => {
    const project = projects[source];
    const server = startServer(project, 'npx', ['--no', 'direct-uploads', 'serve', '--port', '0', '--json']);
    onTestFinished(server.stop);

    const { pageUrl } = JSON.parse(await server.waitFor(/.*\n/));
    const script = /<script[^>]+src="([^"]+)"/.exec(await download(pageUrl))[1];
    expect((await download(new URL(script, pageUrl))).length).toBeGreaterThan(0);

    const bytes = randomBytes(9_000_000);
    project.write('scan.bin', bytes);
    const { stdout, stderr } = await project.run('npx', ['--no', 'direct-uploads', 'upload', 'scan.bin', '--json']);
    const upload = JSON.parse(stdout);
    expect(upload).toMatchObject({ status: 'ready', checksum: { verified: true } });
    expect((await download(upload.url)).equals(bytes)).toBe(true);
    expect(server.output.stderr + stderr).toBe('');
  });

  test("the manual's three-line app synthesizes with no esbuild and no Docker", async () => {
    const project = projects[source];
    expect(project.has('node_modules/esbuild')).toBe(false);
    project.write('app.js', exampleIn('deploying.md'));
    const { stderr } = await project.run(process.execPath, ['app.js'], { CDK_OUTDIR: 'cdk.out', PATH: '' });
    expect(stderr).toBe('');
    const { Resources } = readJson(project.path, 'cdk.out/DirectUploads.template.json');
    const functions = Object.values(Resources).filter(({ Properties }) => Properties?.Handler?.includes('/'));
    expect(functions).toHaveLength(Object.keys(FUNCTIONS).length);
    for (const { Properties } of functions) {
      const entry = `asset.${Properties.Code.S3Key.replace('.zip', '')}/${Properties.Handler.replace('handler', 'mjs')}`;
      expect(project.has(`cdk.out/${entry}`), entry).toBe(true);
    }
  });

  test("/local starts and stops inside the manual's test, which then ends by itself", async () => {
    const project = projects[source];
    project.write('own.test.js', exampleIn('local.md'));
    const { stdout, stderr } = await project.run(process.execPath, ['--test-reporter=tap', 'own.test.js']);
    expect([stdout, stderr]).toEqual([expect.stringContaining('# pass 1\n'), '']);
  });

  test('takes no AWS SDK from the registry, whose next release may drop Node 20, and has no script to run', () => {
    const fetched = Object.entries(readJson(projects[source].path, 'package-lock.json').packages).filter(
      ([, { inBundle }]) => !inBundle,
    );
    expect(fetched.map(([path]) => path).filter((path) => /@aws-sdk|@smithy/.test(path))).toEqual([]);
    expect(fetched.filter(([, { hasInstallScript }]) => hasInstallScript)).toEqual([]);
    expect(projects[source].has(`${PACKAGE}/node_modules/@aws-sdk/client-s3`)).toBe(true);
  });
});

describe('the package', () => {
  const installed = (source = 'a tarball') => join(projects[source].path, PACKAGE);

  test('has the same files either way, and neither source nor tests', () => {
    const unhashed = (source) => filesIn(installed(source)).map((name) => name.replace(/-[A-Z\d]{8}\./, '.'));
    expect(unhashed('a git URL').sort()).toEqual(unhashed('a tarball').sort());
    expect(readdirSync(installed()).filter((name) => !/^(README.md|node_modules)$/.test(name))).toEqual([
      'LICENSE',
      'dist',
      'docs',
      'package.json',
    ]);
  });

  test('carries the licences of what its functions and its page bundle', () => {
    const licenses = readFileSync(join(installed(), 'dist/THIRD-PARTY-LICENSES.txt'), 'utf8');
    for (const name of ['@aws-sdk/client-s3', '@uppy/dashboard', 'preact']) expect(licenses).toContain(`${name} `);
  });

  test('/client, /protocol and /uppy bundle for a browser with no Node or CDK code', async () => {
    const entry = ['client', 'protocol', 'uppy'].map(
      (name) => `export * as ${name} from 'cdk-direct-uploads/${name}';`,
    );
    const inputs = await bundleForBrowser(projects['a tarball'], entry.join(''));
    expect(inputs).toContain(`${PACKAGE}/dist/client/uppy/index.js`);
    expect(inputs.filter((name) => /aws|constructs|\/dist\/(client\/node|lib|local|bin|cjs)\//.test(name))).toEqual([]);
  });

  test('imports exactly its dependencies', () => {
    const { name, dependencies, peerDependencies } = readJson(installed(), 'package.json');
    const specifier = /(?:\bfrom |\bimport\(|\bload\(|\.url\)\()['"]((?:@[\w-]+\/)?\w[\w:-]*)[^'"]*['"]/g;
    const imported = filesIn(installed())
      .filter((file) =>
        /^dist\/(?!cjs|functions|web-function|client\/backend\/built-in-sdk|local\/page\/assets).*\.(js|d\.ts)$/.test(
          file,
        ),
      )
      .flatMap((file) => [...readFileSync(join(installed(), file), 'utf8').matchAll(specifier)])
      .map((match) => match[1])
      // esbuild is loaded only in a checkout, as the tests above show.
      .filter((found) => !isBuiltin(found) && found !== name && found !== 'esbuild');
    expect([...new Set(imported)].sort()).toEqual(Object.keys({ ...dependencies, ...peerDependencies }).sort());
  });

  test('has types that resolve for Node', async () => {
    const code = `
      import { App, Size } from 'aws-cdk-lib';
      import { DirectUploadsStack, type PolicyHandler } from 'cdk-direct-uploads';
      import { UploadClient } from 'cdk-direct-uploads/client';
      import { fileSource } from 'cdk-direct-uploads/client/node';
      import { startLocalStack } from 'cdk-direct-uploads/local';
      import type { Upload } from 'cdk-direct-uploads/protocol';
      export const policy: PolicyHandler = async () => ({ allow: true });
      const endpoint: string = (await startLocalStack()).apiUrl;
      export const upload: Upload = await new UploadClient({ endpoint }).upload(await fileSource('a')).done;
      new DirectUploadsStack(new App(), 'A', { maxFileSize: Size.gibibytes(5) });
      // @ts-expect-error
      new DirectUploadsStack(new App(), 'B', { maxFileSize: 5 });`;
    expect(await typeCheck(projects['a tarball'], code, { module: 'NodeNext', types: ['node'] })).toBe('');
  });

  test('has types that resolve for Uppy', async () => {
    const code = `
      import Uppy from '@uppy/core';
      import { DirectUploads } from 'cdk-direct-uploads/uppy';
      new Uppy().use(DirectUploads, { endpoint: '', token: '' });
      // @ts-expect-error
      new Uppy().use(DirectUploads, { endpoint: 1 });`;
    expect(await typeCheck(projects['a tarball'], code, { module: 'Preserve', types: [], skipLibCheck: true })).toBe(
      '',
    );
  });
});
