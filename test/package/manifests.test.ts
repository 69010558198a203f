import { readFileSync } from 'node:fs';
import { publint } from 'publint';
import { describe, expect, test } from 'vitest';
import { CHECKOUT, CLIENT_TARBALL, folderAt, MAIN_TARBALL } from './project.js';

describe.each([
  ['cdk-direct-uploads', MAIN_TARBALL],
  ['direct-uploads-client', CLIENT_TARBALL],
])('%s', (_, tarball) => {
  test('passes publint', async () => {
    const pack = { tarball: new Uint8Array(readFileSync(tarball)).buffer };
    expect((await publint({ pack, level: 'warning' })).messages).toEqual([]);
  });

  test('has the right types under node10, node16 and bundler resolution', async () => {
    const { stdout } = await folderAt(CHECKOUT).run('node_modules/.bin/attw', [tarball, '--no-definitely-typed']);
    expect(stdout).toContain('No problems found');
  });
});
