import { truncate } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { fileSource } from '../../client/node/index.js';
import { GiB } from '../../protocol/limits.js';
import { useStack } from '../support/stack.js';
import { connect, fileWith } from './support.js';

const stack = useStack();

test('1 GiB takes at most 25 calls, and is never held in memory', { timeout: 400_000 }, async () => {
  const { client, proxy } = await connect(stack, { partSize: undefined });
  const path = await fileWith('');
  await truncate(path, GiB);
  const before = process.memoryUsage().arrayBuffers;
  let held = 0;
  const onProgress = () => {
    held = Math.max(held, process.memoryUsage().arrayBuffers - before);
  };
  const upload = await client.upload(await fileSource(path), { onProgress }).done;
  expect(upload).toMatchObject({ size: GiB, checksum: { verified: true } });
  // On a slow machine the service takes longer than it would, and is asked every few seconds until it is done.
  const completed = proxy.log.find(({ route }) => route.endsWith('complete')).at;
  const calls = proxy.log.filter(({ to, at }) => to === 'api' && at < completed + 15_000);
  expect(calls.length).toBeLessThanOrEqual(25);
  // The proxy and the bucket run in this process too.
  expect(held).toBeLessThan(GiB / 3);
});
