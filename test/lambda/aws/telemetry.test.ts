import { randomBytes } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { expect, it } from 'vitest';
import { download, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { intercepting } from '../../support/watch.js';

const lines = [];
const stack = useStack({ onLog: ({ text }) => text.startsWith('{') && lines.push(JSON.parse(text)) });
const bytes = randomBytes(100);

/** What CloudWatch would make of the log lines written while `work` runs. */
async function metricsDuring(work) {
  await stack.idle();
  const from = lines.length;
  await work();
  await stack.idle();
  const sums = {};
  for (const line of lines.slice(from).filter((line) => line._aws)) {
    const [{ Namespace, Dimensions, Metrics }] = line._aws.CloudWatchMetrics;
    expect([Namespace, Dimensions, line.service]).toEqual(['DirectUploads', [['service']], 'DirectUploads/Uploads']);
    for (const { Name } of Metrics) sums[Name] = [line[Name]].flat().reduce((a, b) => a + b, sums[Name] ?? 0);
  }
  return sums;
}

/** An upload whose copy fails until the service gives up. */
async function failedUpload(api) {
  const { id } = await api.stage(bytes);
  await intercepting(
    stack,
    ({ operation }) => (operation === 'CopyObject' ? 'error' : undefined),
    async () => {
      expect((await api.call('POST', `/uploads/${id}/complete`)).status).toBe(202);
      for (let attempt = 1; attempt < 10; attempt++) {
        stack.advanceClock(1000 * 2 ** attempt);
        await stack.idle();
      }
    },
  );
  return api.ok('GET', `/uploads/${id}`);
}

it('leaves an audit trail and metrics', async () => {
  const api = await signIn(stack);
  let file;
  const metrics = await metricsDuring(async () => {
    file = await api.upload(bytes);
    await api.ok('DELETE', `/uploads/${file.id}/file`);
    await api.finish((await api.stage(bytes)).id, { checksum: { algorithm: 'sha256', value: sha256('other') } });
    await stack.sweep();
  });
  expect(metrics).toEqual({
    UploadsReady: 1,
    BytesReady: 100,
    TimeToReady: expect.any(Number),
    UploadsRejected: 1,
    SweepRuns: 1,
  });
  const trail = lines.filter((line) => line.uploadId === file.id).map(({ status, owner }) => [status, owner]);
  expect(trail).toEqual(['uploading', 'processing', 'ready', 'deleted'].map((status) => [status, api.user]));
});

it('sets aside an upload that keeps failing, with its bytes, until its owner or an operator retries it', async () => {
  const api = await signIn(stack);
  let failed;
  const metrics = await metricsDuring(async () => {
    failed = await failedUpload(api);
  });
  expect(failed).toMatchObject({ status: 'failed', error: { code: 'unavailable' } });
  expect(metrics).toEqual({ Errors: 10, UploadsFailed: 1 });
  await stack.sweep();
  expect(await bucketOf(stack).traces(failed.id)).toEqual([`tmp/objects/${failed.id}`]);
  expect((await api.ok('GET', '/uploads?status=failed')).uploads).toHaveLength(1);
  expect(sha256(await download((await api.finish(failed.id)).body.url))).toBe(sha256(bytes));

  const { id } = await failedUpload(api);
  await stack.sendToQueue({ uploadId: id });
  await stack.idle();
  expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('failed');
  await stack.sendToQueue({ retry: id });
  await stack.idle();
  expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('ready');
});

it('moves a message that cannot be read to the dead-letter queue', async () => {
  await stack.sendToQueue('not a message of ours');
  for (let receive = 0; receive < 6; receive++) {
    await stack.idle();
    stack.advanceClock(400_000);
  }
  await stack.idle();
  expect(stack.deadLetters().map((message) => message.body)).toEqual(['not a message of ours']);
});

it('sweeps on past a record that it cannot read', async () => {
  const api = await signIn(stack, undefined, { expiresInSeconds: 10 * 86_400 });
  const [bad, ...good] = [await api.stage(bytes), await api.stage(bytes), await api.stage(bytes)];
  const { endpoint, region, table, ...credentials } = stack.dynamoDb;
  await new DynamoDB({ endpoint, region, credentials }).updateItem({
    TableName: table,
    Key: { pk: { S: `upload#${bad.id}` } },
    UpdateExpression: 'SET metadata = :broken',
    ExpressionAttributeValues: { ':broken': { S: '{' } },
  });
  stack.advanceClock(3 * 86_400_000);
  expect(await stack.invoke('Sweep')).toMatchObject({ expired: 2, failed: 1, finished: true });
  for (const { id } of good) expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('expired');
  expect((await api.ok('GET', '/uploads')).uploads).toHaveLength(2);
});
