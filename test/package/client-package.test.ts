import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { download } from '../support/api.js';
import { useStack } from '../support/stack.js';
import {
  bundleForBrowser,
  CLIENT_TARBALL,
  INSTALL_TIMEOUT_MS,
  install,
  locked,
  typeCheck,
  useScratch,
} from './project.js';

const scratch = useScratch();
const stack = useStack();

/** Each way to load a module, as an expression inside an async function. */
const LOADERS = [
  ['module', (name) => `await import('direct-uploads-client${name}')`],
  ['commonjs', (name) => `require('direct-uploads-client${name}')`],
];

/** Without the flag, Node would hide a `require` of an ES module, which other loaders refuse. */
async function evaluate(project, type, body, variables = {}) {
  const flags = ['--no-experimental-require-module', `--input-type=${type}`];
  const code = `(async () => { ${body} })().then(console.log)`;
  const { stdout, stderr } = await project.run(process.execPath, [...flags, '--eval', code], variables);
  return { printed: stdout.trim(), stderr };
}

const backendUpload = (load, lambda = 'undefined') => `
  const { UploadsBackend } = ${load('/backend')};
  const backend = new UploadsBackend({ functionName: process.env.DIRECT_UPLOADS_MANAGE_FUNCTION, lambda: ${lambda} });
  const { id } = await backend.upload(Buffer.from('hello'), { owner: 'alice', filename: 'a.txt' });
  return (await backend.downloadUrl({ id })).url;`;

describe('installed alone', () => {
  let project;
  beforeAll(async () => {
    project = await install(join(scratch, 'alone'), CLIENT_TARBALL);
  }, INSTALL_TIMEOUT_MS);

  test('is one package that takes under 4 MB of disk', async () => {
    const { stdout } = await project.run('du', ['-sk', 'node_modules']);
    expect(Number.parseInt(stdout, 10) * 1024).toBeLessThan(4_000_000);
    expect(readdirSync(join(project.path, 'node_modules'))).toEqual(['.package-lock.json', 'direct-uploads-client']);
  });

  test.each(LOADERS)('/backend uploads with no AWS SDK installed, from %s', async (type, load) => {
    const { printed, stderr } = await evaluate(project, type, backendUpload(load), stack.backendEnvironment);
    expect([String(await download(printed)), stderr]).toEqual(['hello', '']);
  });

  test.each(LOADERS)("the root entry is Node's client in Node, from %s", async (type, load) => {
    const body = `return [(${load('')}).UploadClient === (${load('/node')}).UploadClient, (${load('/protocol')}).MiB];`;
    expect((await evaluate(project, type, body)).printed).toBe('[ true, 1048576 ]');
  });

  test('bundles for a browser with no Node code', async () => {
    const inputs = await bundleForBrowser(project, "export * from 'direct-uploads-client';");
    expect(inputs).toContain('node_modules/direct-uploads-client/dist/client/index.js');
    expect(inputs.filter((name) => /\/(node|backend|cjs)\//.test(name))).toEqual([]);
  });

  test("types an application's own kinds, with no other types installed", async () => {
    const code = `
      import { UploadClient } from 'direct-uploads-client';
      import { UploadsBackend } from 'direct-uploads-client/backend';
      type Kind = 'avatar' | 'video';
      const client = new UploadClient<Kind>({ endpoint: '' });
      const backend = new UploadsBackend<Kind>({ functionName: '' });
      client.upload(new File([], ''), { kind: 'avatar' });
      export const kind: Kind | undefined = (await backend.get({ id: '' })).kind;
      export const owners: string[] = (await backend.list({ owner: '' })).uploads.map(({ owner }) => owner);
      // @ts-expect-error
      client.upload(new File([], ''), { kind: 'avtar' });
      // @ts-expect-error
      backend.claim({ id: '', kind: 'avtar' });
      // @ts-expect-error
      backend.upload(new Blob(), { kind: 'avatar' });`;
    expect(await typeCheck(project, code, { module: 'Preserve', types: [] })).toBe('');
  });
});

describe('beside React and an old AWS SDK', () => {
  let project;
  beforeAll(async () => {
    const others = [...['react', 'react-dom', '@types/react'].map(locked), '@aws-sdk/client-lambda@3.600.0'];
    project = await install(join(scratch, 'beside'), CLIENT_TARBALL, ...others);
  }, INSTALL_TIMEOUT_MS);

  test.each(LOADERS)("/backend works with the application's own LambdaClient, from %s", async (type, load) => {
    const body = backendUpload(load, "new (await import('@aws-sdk/client-lambda')).LambdaClient()");
    const { printed } = await evaluate(project, type, body, stack.backendEnvironment);
    expect(String(await download(printed))).toBe('hello');
  });

  test.each(LOADERS)('/react renders on a server, from %s', async (type, load) => {
    const body = `
      const [{ createElement }, { renderToString }] = [await import('react'), await import('react-dom/server')];
      return renderToString(createElement((${load('/react')}).UploadDropzone, { endpoint: 'http://127.0.0.1' }));`;
    expect((await evaluate(project, type, body)).printed).toContain('type="file"');
  });

  test.each(['dist', 'dist/cjs'])('/react is marked as client code in %s', (folder) => {
    const entry = join(project.path, 'node_modules/direct-uploads-client', folder, 'client/react/index.js');
    expect(readFileSync(entry, 'utf8')).toMatch(/^("use strict";\n)?['"]use client['"];/);
  });

  test('has types for React and for a LambdaClient', async () => {
    const code = `
      import { LambdaClient } from '@aws-sdk/client-lambda';
      import { UploadsBackend } from 'direct-uploads-client/backend';
      import { UploadDropzone } from 'direct-uploads-client/react';
      new UploadsBackend({ functionName: '', lambda: new LambdaClient() });
      <UploadDropzone<'avatar'> endpoint="" kind="avatar" />;
      // @ts-expect-error
      <UploadDropzone<'avatar'> endpoint="" kind="video" />;`;
    expect(await typeCheck(project, code, { module: 'Preserve', types: [], skipLibCheck: true })).toBe('');
  });
});
