import { DeleteObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { RemovalPolicy } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { bucketOf } from '../support/bucket.js';
import { ownStack } from '../support/own-stack.js';
import { useStack } from '../support/stack.js';

const kinds = { avatar: { visibility: 'public' } };
const encrypted = ownStack((scope) => ({
  kinds,
  encryptionKey: new Key(scope, 'Key', { removalPolicy: RemovalPolicy.DESTROY }),
}));
const put = (stack, Key, more = {}) =>
  bucketOf(stack).client.send(new PutObjectCommand({ Bucket: stack.s3.bucket, Key, Body: '0123456789', ...more }));
const statusOf = async (stack, path, init = undefined) => (await fetch(`${stack.publicUrl}/${path}`, init)).status;

describe('the distribution', () => {
  const stack = useStack({ defineStack: encrypted });
  const get = (path, headers = {}) => fetch(`${stack.publicUrl}/${path}`, { headers });

  test("serves a public object with its policy's headers, in ranges too", async () => {
    await put(stack, 'public/é a+b.html', { ContentType: 'text/html' });
    const path = `public/${encodeURIComponent('é a+b.html')}`;
    const whole = await get(path, { origin: 'https://page.example' });
    expect(await whole.text()).toBe('0123456789');
    expect(Object.fromEntries(whole.headers)).toMatchObject({
      'content-type': 'text/html',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringMatching(/^sandbox/),
      'access-control-allow-origin': '*',
      'x-cache': 'Miss from cloudfront',
    });
    const part = await get(`${path}?v=2`, { range: 'bytes=2-4' });
    expect([part.status, await part.text(), part.headers.get('x-cache')]).toEqual([206, '234', 'Hit from cloudfront']);
    expect((await get(path, { 'if-none-match': whole.headers.get('etag') })).status).toBe(304);
    expect((await get(path, { range: 'bytes=10-' })).status).toBe(416);
  });

  test('refuses what is private, what is missing, and writes', async () => {
    await Promise.all(['files/a', 'tmp/a', 'public/a'].map((key) => put(stack, key)));
    for (const path of ['files/a', 'tmp/a', 'public/..%2Ffiles/a', 'public/missing', '']) {
      expect(await statusOf(stack, path), path).toBe(403);
    }
    expect(await statusOf(stack, 'public/a', { method: 'PUT', body: 'x' })).toBe(403);
  });

  test.each([
    ['max-age=31536000', 300],
    [undefined, 300],
    ['max-age=60', 60],
  ])('serves a deleted object with Cache-Control %s for %i seconds', async (CacheControl, seconds) => {
    const Key = `public/${crypto.randomUUID()}`;
    await put(stack, Key, { CacheControl });
    await get(Key);
    await bucketOf(stack).client.send(new DeleteObjectCommand({ Bucket: stack.s3.bucket, Key }));
    stack.advanceClock((seconds - 20) * 1000);
    expect(await (await get(Key)).text()).toBe('0123456789');
    stack.advanceClock(20_000);
    expect(await statusOf(stack, Key)).toBe(403);
  });
});

test.each(['AWS::S3::BucketPolicy', 'AWS::KMS::Key'])('serves nothing unless the %s names it', async (type) => {
  function editTemplate({ Resources }) {
    for (const resource of Object.values(Resources).filter(({ Type }) => Type === type)) {
      resource.Properties = JSON.parse(JSON.stringify(resource.Properties).replaceAll('distribution/', 'other/'));
    }
  }
  const stack = await startLocalStack({ defineStack: encrypted, editTemplate });
  onTestFinished(stack.stop);
  await put(stack, 'public/a');
  expect(await statusOf(stack, 'public/a')).toBe(403);
});
