import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CHECKOUT, folderAt, INSTALL_TIMEOUT_MS, MAIN_TARBALL, program, useScratch } from './project.js';

const project = folderAt(join(useScratch(), 'stock-app'));

beforeAll(async () => {
  const init = ['init', 'app', '--language', 'typescript', '--generate-only', '--no-notices', '--no-version-reporting'];
  // With keys and a region at hand, the CDK's command looks nowhere else for them.
  const aws = { AWS_REGION: 'us-east-1', AWS_ACCESS_KEY_ID: 'none', AWS_SECRET_ACCESS_KEY: 'none' };
  await project.run(join(CHECKOUT, 'node_modules/.bin/cdk'), init, { ...aws, AWS_ENDPOINT_URL: 'http://127.0.0.1:1' });
  await project.run('npm', ['install', MAIN_TARBALL]);
  project.write('test/stock-app.test.ts', program('jest.ts'));
}, INSTALL_TIMEOUT_MS);

test('a stock cdk init app type-checks against the package', async () => {
  expect((await project.run('npm', ['run', '--silent', 'build'])).stdout).toBe('');
});

test("the construct, /protocol, /client, /backend and /local work in that app's Jest, which then ends", async () => {
  const { stderr } = await project.run('npm', ['test']);
  expect(stderr).toMatch(/Tests: +2 passed, 2 total/);
  expect(stderr).not.toContain('did not exit');
}, 240_000);
