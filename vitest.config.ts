import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

type Settings = NonNullable<TestProjectInlineConfiguration['test']>;

const shared: Settings = {
  testTimeout: 120_000,
  hookTimeout: 180_000,
  // A worker then loads the CDK and the AWS SDK once, and not again for each file.
  isolate: false,
  setupFiles: 'test/support/restore-globals.ts',
  env: {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
  },
};

const project = (name: string, settings: Settings): TestProjectInlineConfiguration => ({
  test: { ...shared, name, ...settings },
});

/** Each of these folders under `test/` is a project of the same name. */
const SUITES = ['reliability', 'browser', 'package', 'example', 'stores'];
/** What would take `npm test` past three minutes on two cores. */
const SLOW_TESTS = [
  'test/**/*.slow.test.ts',
  'test/bin/transfer.test.ts',
  'test/client/guarantees.test.ts',
  'test/client/limits.test.ts',
  'test/client/network.test.ts',
  'test/client/resume.test.ts',
  'test/lambda/processing/checksums.e2e.test.ts',
  'test/lambda/protocols/stream-tus.e2e.test.ts',
  'test/lambda/protocols/tus-chunks.e2e.test.ts',
  'test/recipes/recipes.test.ts',
];
/** Measurements, which only `npm run test:long` makes. */
const LONG_TESTS = 'test/**/*.long.test.ts';
/** These run on the local S3, and again on each real store. */
const END_TO_END_TESTS = 'test/lambda/**/*.e2e.test.ts';
const OUTSIDE_SUITES = ['**/node_modules/**', ...SUITES.map((name) => `test/${name}/**`)];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('node', { include: ['test/**/*.test.ts'], exclude: [...OUTSIDE_SUITES, ...SLOW_TESTS, LONG_TESTS] }),
      project('slow', { include: SLOW_TESTS, exclude: OUTSIDE_SUITES }),
      project('long', { include: [LONG_TESTS], exclude: OUTSIDE_SUITES }),
      ...SUITES.map((name) => project(name, { include: [`test/${name}/**/*.test.ts`] })),
      project('ceph', { include: [END_TO_END_TESTS], globalSetup: 'test/ceph/setup.ts' }),
      project('minio', { include: [END_TO_END_TESTS], globalSetup: 'test/stores/minio-setup.ts' }),
    ],
  },
});
