import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { DirectUploadsStack } from '../../../lib/index.js';
import { startLocalStack } from '../../../local/index.js';
import { signIn } from '../../support/api.js';
import { buildEdited, constant, deployEdited } from './edited-code.js';
import { inspect } from './inspect.js';

export const PART_SIZE = 2048;
export const INLINE_SIZE = 8192;
export const HOUR_MS = 3_600_000;
export const UPLOAD_EXPIRY_MS = 72 * HOUR_MS;
export const UNCLAIMED_EXPIRY_MS = 365 * 24 * HOUR_MS;
const MIN_PART_SIZE = 1024;

/** With these, a file of 9 kB takes the path of one of 100 GB. */
const SMALL_SIZES = [
  constant('MIN_PART_SIZE', MIN_PART_SIZE),
  constant('DEFAULT_PART_SIZE', PART_SIZE),
  constant('MAX_INLINE_SIZE', INLINE_SIZE),
  constant('COPY_PART_SIZE', 4096),
  constant('BYTES_PER_READ', 4096),
  constant('MAX_LISTED_CHUNKS', 3),
];

function turnOffSdkRetries({ Resources }) {
  for (const { Properties } of Object.values(Resources)) {
    const variables = Properties?.Environment?.Variables ?? Properties?.ServiceConfig?.EnvironmentVariables;
    if (variables?.UPLOADS_CONFIG) variables.AWS_MAX_ATTEMPTS = '1';
  }
}

async function expectEditedCode(stack) {
  const api = await signIn(stack);
  expect((await api.ok('POST', '/uploads', { filename: 'probe.bin', size: 1 })).partSize).toBe(PART_SIZE);
  await stack.idle();
  await inspect(stack).clear();
}

/**
 * The real stack, with a quota, and with its functions built from today's source but for the sizes above and `edits`.
 * Without `sdkRetries`, every fault reaches the service's own code. `errors` collects what the functions log as such.
 */
export async function startMiniature({ edits = [], sdkRetries = false, context = {}, extend } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'direct-uploads-miniature-'));
  const bundles = context.streaming ? ['functions', 'web-function'] : ['functions'];
  const errors = [];
  let stack;
  async function stop() {
    await stack?.stop();
    await rm(folder, { recursive: true, force: true });
  }
  function defineStack(app) {
    const defined = new DirectUploadsStack(app, 'DirectUploads');
    extend?.(defined);
    deployEdited(defined, folder, bundles);
    return defined;
  }
  try {
    await buildEdited(folder, bundles, [...SMALL_SIZES, ...edits]);
    stack = await startLocalStack({
      context: {
        quota: '1MB',
        maxFileSize: '1MB',
        uploadExpiry: `${UPLOAD_EXPIRY_MS / HOUR_MS}h`,
        unclaimedExpiry: `${UNCLAIMED_EXPIRY_MS / HOUR_MS}h`,
        // The tests say when the sweep runs.
        sweepInterval: '1d',
        ...context,
      },
      defineStack,
      minPartSize: MIN_PART_SIZE,
      editTemplate: sdkRetries ? undefined : turnOffSdkRetries,
      onLog: (line) => /"level":"ERROR"|^Invoke Error|^Runtime\./.test(line.text) && errors.push(line),
    });
    await expectEditedCode(stack);
    return { ...stack, errors, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export function useMiniature(options = {}) {
  const stack = {};
  beforeAll(async () => {
    Object.assign(stack, await startMiniature(options));
  });
  afterAll(() => stack.stop?.());
  return stack;
}
