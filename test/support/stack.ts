import { afterAll, beforeAll, inject } from 'vitest';
import { type LocalOptions, type LocalStack, startLocalStack } from '../../local/index.js';

/** Set by the Ceph and MinIO suites, where the same tests run on that server in place of the local S3. */
export const store = inject('store');

/** Most of the time that a function on the queue has. */
export const LONG_WORK_MS = 260_000;

export function startStack(options: LocalOptions = {}) {
  const externalS3 = store && { ...store.access, bucket: `test-${crypto.randomUUID()}` };
  return startLocalStack({ externalS3, ...options });
}

/** A stack for the surrounding file or `describe`. Its fields are there once the tests run. */
export function useStack(options: LocalOptions = {}) {
  const stack = {} as LocalStack;
  beforeAll(async () => {
    Object.assign(stack, await startStack(options));
  });
  afterAll(() => stack.stop?.());
  return stack;
}
