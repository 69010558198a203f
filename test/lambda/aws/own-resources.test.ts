import { randomBytes } from 'node:crypto';
import { Duration, Stack } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../../lib/index.js';
import { MAX_INLINE_SIZE, MiB } from '../../../protocol/index.js';
import { composite, digest, download, sha256, signIn, split } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { ownStack } from '../../support/own-stack.js';
import { useStack } from '../../support/stack.js';
import { callsDuring } from '../../support/watch.js';

const small = randomBytes(100);

describe("in the owner's bucket, under a KMS key and other prefixes", () => {
  const stack = useStack({
    defineStack: ownStack((scope) => {
      const encryptionKey = new Key(scope, 'Key');
      return {
        encryptionKey,
        bucket: new Bucket(scope, 'Media', { encryptionKey }),
        tmpPrefix: 'app/incoming/',
        filesPrefix: 'app/media/',
        uploadExpiry: Duration.hours(1),
        cacheControl: 'private, max-age=60',
        inlineTypes: ['image/*', 'application/pdf'],
      };
    }),
  });

  it.each([
    ['md5', small],
    ['sha256', randomBytes(9 * MiB)],
    ['sha256-parts', randomBytes(MAX_INLINE_SIZE + 1)],
  ])('every role has what it needs to verify %s, and to serve and delete the file', async (algorithm, bytes) => {
    const api = await signIn(stack);
    const value = algorithm === 'sha256-parts' ? composite(split(bytes, 8 * MiB)) : digest(algorithm, bytes);
    const calls = await callsDuring(stack, async () => {
      const { id } = await api.stage(bytes, { checksum: { algorithm, value } });
      expect((await api.ok('GET', `/uploads/${id}/parts`)).parts).not.toEqual([]);
      const { body: file } = await api.finish(id);
      expect(file).toMatchObject({ key: `app/media/${api.user}/${id}/file.bin`, checksum: { verified: true } });
      const response = await fetch((await api.ok('GET', `/uploads/${id}`)).url);
      expect(response.headers.get('x-amz-server-side-encryption')).toBe('aws:kms');
      expect(sha256(Buffer.from(await response.arrayBuffer()))).toBe(sha256(bytes));
      await api.ok('DELETE', `/uploads/${id}/file`);
      await stack.idle();
      expect(await bucketOf(stack).traces(id)).toEqual([]);
    });
    expect(calls.filter((call) => call.status === 403)).toEqual([]);
  });

  it('the sweep removes what was abandoned', async () => {
    const api = await signIn(stack);
    await api.stage(small);
    await api.stage(small, { size: undefined });
    const bucket = bucketOf(stack);
    const left = async () => [...(await bucket.keys('app/incoming/')), ...(await bucket.multipartKeys())];
    expect(await left()).toHaveLength(2);
    stack.advanceClock(3_600_000);
    await stack.sweep();
    expect(await left()).toEqual([]);
  });

  it.each([
    ['a.png', undefined, 'inline'],
    ['a.pdf', undefined, 'inline'],
    ['a.svg', undefined, 'attachment'],
    ['a.html', undefined, 'attachment'],
    ['a.mp4', undefined, 'attachment'],
    ['a.png', 'image/png; a=b, text/html', 'attachment'],
  ])('%s (%s) is served as %s', async (filename, contentType, disposition) => {
    const { headers } = await fetch((await (await signIn(stack)).upload(small, { filename, contentType })).url);
    expect(headers.get('content-disposition')).toBe(`${disposition}; filename="${filename}"`);
    expect(headers.get('cache-control')).toBe('private, max-age=60');
  });
});

describe('with a CDN, and events, metrics and the rate limit off', () => {
  const logs = [];
  const context = {
    publicBaseUrl: 'https://cdn.example.com/',
    events: 'false',
    metrics: 'false',
    createsPerMinute: '0',
  };
  const stack = useStack({ context, onLog: ({ text }) => logs.push(text) });

  it("a file's URL is stable, and its route still signs a download", async () => {
    const api = await signIn(stack, 'a@example.com');
    const file = await api.upload(small, { filename: 'a b.txt' });
    expect(file.url).toBe(`https://cdn.example.com/files/a%40example.com/${file.id}/a_b.txt`);
    const { headers } = await api.call('GET', `/uploads/${file.id}/file`);
    expect(headers.get('location').startsWith(stack.s3.endpoint)).toBe(true);
    expect(sha256(await download(headers.get('location')))).toBe(sha256(small));
  });

  it('what is off costs no call and no metric', async () => {
    const api = await signIn(stack);
    const calls = await callsDuring(stack, () =>
      api.upload(small, { checksum: { algorithm: 'sha256', value: sha256(small) } }),
    );
    expect(new Set(calls.map((call) => call.service))).toEqual(new Set(['dynamodb', 's3']));
    expect(calls.filter((call) => ['UpdateItem', 'Query', 'GetObject'].includes(call.operation))).toEqual([]);
    expect(logs.filter((line) => line.includes('CloudWatchMetrics'))).toEqual([]);
  });
});

describe('two instances in one stack', () => {
  const stack = useStack({
    defineStack(app) {
      const scope = new Stack(app, 'Two');
      const first = new DirectUploads(scope, 'Avatars', { protocols: [], tickets: false });
      const { userPool, userPoolClient } = first;
      const second = new DirectUploads(scope, 'Videos', { userPool, userPoolClients: [userPoolClient], protocols: [] });
      scope.exportValue(second.url, { name: 'Videos' });
      return scope;
    },
  });

  it('keep their uploads and events apart', async () => {
    const avatars = await signIn(stack);
    const videos = await signIn({ ...stack, apiUrl: stack.outputs.ExportVideos }, avatars.user);
    const [avatar, video] = [await avatars.upload(small), await videos.upload(small)];
    expect((await videos.call('GET', `/uploads/${avatar.id}`)).status).toBe(404);
    expect(stack.events().map(({ detail }) => [detail.id, detail.instance])).toEqual([
      [avatar.id, 'Two/Avatars'],
      [video.id, 'Two/Videos'],
    ]);
  });
});
