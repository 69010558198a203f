import { randomBytes } from 'node:crypto';
import { CreateMultipartUploadCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { download, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { eventsOf } from '../../support/watch.js';

// Ceph keeps its own time, and accepts signatures from up to 15 minutes ahead.
const stack = useStack({ context: { uploadExpiry: '2m' } });
const twoParts = randomBytes(5 * MiB + 1);

it('removes a stale upload, and leaves an active and a finished one', async () => {
  const api = await signIn(stack);
  const bucket = bucketOf(stack);
  const stale = [await api.stage(twoParts, { partSize: 5 * MiB }), await api.stage(randomBytes(10))];
  const finished = await api.upload(Buffer.from('finished'));
  stack.advanceClock(121_000);
  const active = await api.stage(twoParts, { partSize: 5 * MiB });

  for (const { id } of stale) {
    expect(await api.finish(id)).toMatchObject({ status: 410, body: { code: 'expired' } });
    expect((await api.call('POST', `/uploads/${id}/parts`, { parts: [{ partNumber: 1 }] })).status).toBe(410);
    expect(await bucket.traces(id)).toHaveLength(1);
  }
  expect(await stack.invoke('Sweep')).toMatchObject({ expired: 2, failed: 0, finished: true });
  for (const { id } of stale) {
    expect(await bucket.traces(id)).toEqual([]);
    expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('expired');
    expect(eventsOf(stack, id).map((event) => event['detail-type'])).toEqual(['Upload Expired']);
  }
  expect(String(await download(finished.url))).toBe('finished');
  expect((await api.finish(active.id)).status).toBe(200);
  expect(await stack.invoke('Sweep')).toEqual({ expired: 0, restarted: 0, cleaned: 0, failed: 0, finished: true });
});

it("aborts a multipart upload that an upload's record does not know, and nothing that is not ours", async () => {
  const api = await signIn(stack);
  const { client, name: Bucket, keys, multipartKeys } = bucketOf(stack);
  const { id } = await api.stage(twoParts, { partSize: 5 * MiB });
  const foreign = `tmp/objects/${'0'.repeat(32)}`;
  for (const Key of [`tmp/objects/${id}`, foreign])
    await client.send(new CreateMultipartUploadCommand({ Bucket, Key }));
  await client.send(new PutObjectCommand({ Bucket, Key: foreign, Body: 'theirs' }));
  await stack.sweep();
  expect((await multipartKeys()).sort()).toEqual([foreign, `tmp/objects/${id}`]);
  expect(await keys('tmp/')).toEqual([foreign]);
  expect((await api.finish(id)).status).toBe(200);
});
