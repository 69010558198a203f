import { CfnOutput, Duration, Size, Stack } from 'aws-cdk-lib';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../../lib/index.js';
import { signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { eventsOf } from '../../support/watch.js';
import { uploadBy, WAY_NAMES } from './support.js';
import { tusAt } from './tus-support.js';

const POLICY = `exports.handler = async ({ filename, protocol }) =>
  filename === 'denied.txt' ? { allow: false } : { allow: true, metadata: { protocol } };`;
const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000049444154', 'hex');

const stack = useStack({
  defineStack(app) {
    const own = new Stack(app, 'Rules');
    const policy = new LambdaFunction(own, 'Policy', {
      runtime: Runtime.NODEJS_22_X,
      handler: 'index.handler',
      code: Code.fromInline(POLICY),
    });
    const limits = { maxFileSize: Size.bytes(100), quota: Size.bytes(150), uploadExpiry: Duration.minutes(5) };
    const uploads = new DirectUploads(own, 'Uploads', { ...limits, allowedTypes: ['.txt', 'image/png'], policy });
    new CfnOutput(own, 'ApiUrl', { value: uploads.url });
    return own;
  },
});
const filesOf = (api) => bucketOf(stack).keys(`files/${api.user}/`);

describe.each(WAY_NAMES.filter((way) => way !== 'api'))('%s', (way) => {
  it('is held to the size limit, the types, the policy and the quota', async () => {
    const api = await signIn(stack);
    expect(await uploadBy(way, api, 'a.txt', 'x'.repeat(101))).toBe('too_large');
    expect(await uploadBy(way, api, 'a.exe', 'x')).toBe('type_not_allowed');
    expect(await uploadBy(way, api, 'a.png', '<html>no image</html>')).toBe('type_not_allowed');
    expect(await uploadBy(way, api, 'denied.txt', 'x')).toBe('forbidden');
    expect(await filesOf(api)).toEqual([]);

    const file = await uploadBy(way, api, 'a.txt', 'x'.repeat(100));
    expect(file).toMatchObject({ status: 'ready', metadata: { protocol: way.split(' ')[0] } });
    expect(await uploadBy(way, api, 'b.txt', 'x'.repeat(51))).toBe('quota_exceeded');
    await stack.idle();
    expect((await api.ok('GET', '/usage')).usedBytes).toBe(100);
    expect(await filesOf(api)).toEqual([file.key]);
    expect(eventsOf(stack, file.id)).toMatchObject([{ 'detail-type': 'Upload Ready', detail: { owner: api.user } }]);
    expect((await (await signIn(stack)).call('GET', `/uploads/${file.id}`)).status).toBe(404);
  });
});

it('stops a tus upload of unknown length as soon as it cannot fit into the quota', async () => {
  const api = await signIn(stack);
  const { id } = await uploadBy('form', api, 'a.txt', 'x'.repeat(100));
  const tus = tusAt(api);
  const url = await tus.create(undefined, { filename: 'b.txt' });
  expect((await tus.patch(url, 0, 'x'.repeat(51))).body.code).toBe('quota_exceeded');
  await api.ok('DELETE', `/uploads/${id}/file`);
  expect((await tus.patch(url, 0, 'x'.repeat(51))).status).toBe(204);
});

it('keeps no file of a form that has a refused one, and gives back its quota and its places under a ticket', async () => {
  const api = await signIn(stack);
  const { endpoint } = await api.ok('POST', '/tickets', { expiresIn: 600, maxFiles: 2 });
  const post = (second) => {
    const body = new FormData();
    for (const bytes of [PNG, second]) body.append('file', new File([bytes], 'a.png'));
    return fetch(`${endpoint}/form`, { method: 'POST', body });
  };
  expect((await post('<html>no image</html>')).status).toBe(415);
  expect(await filesOf(api)).toEqual([]);
  expect((await api.ok('GET', '/usage')).usedBytes).toBe(0);
  expect((await post(PNG)).status).toBe(200);
});

it('sweeps away all that the protocols have left unfinished', async () => {
  const api = await signIn(stack);
  const bucket = bucketOf(stack);
  const { uploadId } = await api.ok('POST', '/s3/multipart', { filename: 'a.txt', size: 10 });
  const { id } = await api.ok('POST', '/s3/params', { filename: 'a.txt', size: 10 });
  await tusAt(api).patch(await tusAt(api).create(10, { filename: 'a.txt' }), 0, 'x');
  expect((await api.ok('GET', '/usage')).usedBytes).toBe(30);
  expect(await bucket.traces(uploadId)).toHaveLength(1);

  stack.advanceClock(301_000);
  await stack.sweep();
  expect([...(await bucket.keys('tmp/')), ...(await bucket.multipartKeys())]).toEqual([]);
  expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('expired');
  expect((await api.ok('GET', '/usage')).usedBytes).toBe(0);
});
