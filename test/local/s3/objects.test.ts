import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { Bucket, digest, newKey, outcome, useS3 } from './support.js';

const s3 = useS3({ minPartSize: 4 });

describe('put and get', () => {
  test.each(['a b+c%20d', '../../outside', 'x//y/./', 'é/日本/😀', `<&>"'?#`, 'line\nbreak', 'k'.repeat(1024)])(
    'keeps the key %j',
    async (Key) => {
      const address = await s3.put(Key, { Key });
      expect(await s3.text(address)).toBe(Key);
      expect((await s3.client.listObjectsV2({ Bucket, Prefix: Key })).Contents[0].Key).toBe(Key);
      const { Deleted } = await s3.client.deleteObjects({ Bucket, Delete: { Objects: [{ Key }] } });
      expect(Deleted).toEqual([{ Key }]);
      expect(await outcome(s3.text(address))).toBe('404 NoSuchKey');
    },
  );

  test.each([
    ['a key of 1,025 bytes', { Key: `${'é'.repeat(512)}k` }, '400 KeyTooLongError'],
    ['2 KB of metadata', { Metadata: { k: 'v'.repeat(2047) } }, 'ok'],
    ['a byte more', { Metadata: { k: 'v'.repeat(2048) } }, '400 MetadataTooLarge'],
    ['over 2 KB of content headers', { ContentDisposition: 'd'.repeat(2048) }, '400 MetadataTooLarge'],
    ['over 8 KB of headers', { ContentDisposition: 'd'.repeat(8192) }, '400 RequestHeaderSectionTooLarge'],
    ['a wrong Content-MD5', { ContentMD5: digest('md5', 'other') }, '400 BadDigest'],
    ['a malformed Content-MD5', { ContentMD5: 'abc' }, '400 InvalidDigest'],
    ['a wrong SHA-256', { ChecksumSHA256: digest('sha256', 'other') }, '400 BadDigest'],
    ['a wrong SHA-1', { ChecksumSHA1: digest('sha1', 'other') }, '400 BadDigest'],
    ['a wrong CRC32', { ChecksumCRC32: 'AAAAAA==' }, '400 BadDigest'],
    ['a SHA-256 in hex', { ChecksumSHA256: digest('sha256', 'data', 'hex') }, '400 InvalidRequest'],
    ['two checksums', { ChecksumSHA1: digest('sha1', 'data'), ChecksumCRC32: 'rfPzYw==' }, '400 InvalidRequest'],
    ['another bucket', { Bucket: 'missing' }, '404 NoSuchBucket'],
    ['tags', { Tagging: 'a=b' }, '501 NotImplemented'],
  ])('a put with %s', async (_, input, expected) => {
    const Key = input.Key ?? newKey();
    expect(await outcome(s3.put('data', { Key, ...input }))).toBe(expected);
    expect((await s3.client.listObjectsV2({ Bucket, Prefix: Key })).KeyCount).toBe(expected === 'ok' ? 1 : 0);
  });

  // The check values of the CRC catalogue, for the text 123456789.
  test.each([
    ['CRC32', 'cbf43926'],
    ['CRC32C', 'e3069283'],
    ['CRC64NVME', 'ae8b14860a799888'],
    ['SHA1', digest('sha1', '123456789', 'hex')],
    ['SHA256', digest('sha256', '123456789', 'hex')],
  ])('attests a %s only when asked', async (algorithm, hex) => {
    const checksum = { [`Checksum${algorithm}`]: Buffer.from(hex, 'hex').toString('base64') };
    const address = await s3.put('123456789', checksum);
    expect(await s3.client.headObject({ ...address, ChecksumMode: 'ENABLED' })).toMatchObject({
      ...checksum,
      ChecksumType: 'FULL_OBJECT',
      ETag: `"${digest('md5', '123456789', 'hex')}"`,
    });
    expect(await s3.client.headObject(address)).not.toMatchObject(checksum);
  });

  test("takes the default SDK's aws-chunked stream with its trailing checksum", async () => {
    const client = s3.clientWith([{ Effect: 'Allow', Action: '*', Resource: '*' }], {
      requestChecksumCalculation: 'WHEN_SUPPORTED',
    });
    const chunks = [randomBytes(3_000_000), randomBytes(70_000), Buffer.from('\r\n0\r\n')];
    const bytes = Buffer.concat(chunks);
    const address = { Bucket, Key: newKey() };
    await client.putObject({ ...address, Body: Readable.from(chunks), ContentLength: bytes.length });
    const got = await client.getObject(address);
    expect([got.ContentEncoding, got.ChecksumCRC32?.length]).toEqual([undefined, 8]);
    expect(bytes.equals(await got.Body.transformToByteArray())).toBe(true);
  });

  test('keeps content headers and metadata, which a query can override', async () => {
    const headers = { ContentType: 'text/html', CacheControl: 'max-age=1', ContentDisposition: 'inline' };
    const address = await s3.put('', {
      ...headers,
      Metadata: { Plain: '=?UTF-8?Q?a_b?=', wide: '=?UTF-8?Q?=C3=A9?=' },
    });
    const Metadata = { plain: 'a b', wide: '=?UTF-8?B?w6k=?=' };
    expect(await s3.client.headObject(address)).toMatchObject({ ...headers, Metadata, ContentLength: 0 });
    const got = await s3.client.getObject({ ...address, ResponseContentDisposition: 'attachment' });
    expect([got.ContentDisposition, await got.Body.transformToString()]).toEqual(['attachment', '']);
    expect(await outcome(s3.text({ ...address, ResponseContentDisposition: '日本' }))).toBe('400 InvalidArgument');
  });

  test.each([
    ['bytes=3-8', '345678'],
    ['bytes=4-7', '4567'],
    ['bytes=8-', '89'],
    ['bytes=-3', '789'],
    ['bytes=9-99', '9'],
    ['bytes=5-2', '0123456789'],
    ['bytes=0-1,3-4', '0123456789'],
    ['bytes=10-', 'InvalidRange'],
    ['bytes=-0', 'InvalidRange'],
  ])('reads %s across parts', async (Range, expected) => {
    const { address, completion } = await s3.multipart(['0123', '4567', '89']);
    await s3.client.completeMultipartUpload(completion);
    expect(await s3.text({ ...address, Range }).catch((error) => error.name)).toBe(expected);
  });

  test('answers 501 to any other operation, and leaves the object alone', async () => {
    const address = await s3.put('data');
    const others = [
      s3.client.putObjectTagging({ ...address, Tagging: { TagSet: [] } }),
      s3.client.deleteObjectTagging(address),
      s3.client.deleteBucket({ Bucket }),
      s3.client.listObjects({ Bucket }),
      s3.client.listBuckets({}),
    ];
    expect(await Promise.all(others.map(outcome))).toEqual(others.map(() => '501 NotImplemented'));
    expect(await s3.text(address)).toBe('data');
    expect((await s3.client.headBucket({ Bucket })).BucketRegion).toBe('eu-west-1');
  });
});

describe('conditions', () => {
  const etag = `"${digest('md5', 'old', 'hex')}"`;
  const past = new Date(0);
  const future = new Date(Date.now() + 3_600_000);

  test.each([
    [{ IfMatch: etag }, 200],
    [{ IfMatch: '"other"' }, 412],
    [{ IfNoneMatch: etag }, 304],
    [{ IfModifiedSince: future }, 304],
    [{ IfUnmodifiedSince: past }, 412],
    [{ IfMatch: etag, IfUnmodifiedSince: past }, 200],
  ])('a read with %j is a %i', async (input, status) => {
    const result = await s3.client.headObject({ ...(await s3.put('old')), ...input }).catch((error) => error);
    expect(result.$metadata.httpStatusCode).toBe(status);
  });

  const writers = {
    put: (address, input) => s3.put('new', { ...address, ...input }),
    copy: async (address, input) =>
      s3.client.copyObject({ ...address, ...input, CopySource: `${Bucket}/${(await s3.put('new')).Key}` }),
    complete: async (address, input) =>
      s3.client.completeMultipartUpload({ ...(await s3.multipart(['new'], address)).completion, ...input }),
  };

  describe.each(Object.keys(writers))('on %s', (name) => {
    test.each([
      [{ IfNoneMatch: '*' }, false, 'ok'],
      [{ IfNoneMatch: '*' }, true, '412 PreconditionFailed'],
      [{ IfMatch: etag }, true, 'ok'],
      [{ IfMatch: '"other"' }, true, '412 PreconditionFailed'],
      [{ IfMatch: etag }, false, '404 NoSuchKey'],
      [{ IfNoneMatch: etag }, true, '501 NotImplemented'],
      [{ IfMatch: etag, IfNoneMatch: '*' }, true, '501 NotImplemented'],
    ])('%j, with an object there: %s', async (input, exists, expected) => {
      const address = exists ? await s3.put('old') : { Bucket, Key: newKey() };
      expect(await outcome(writers[name](address, input))).toBe(expected);
      if (exists) expect(await s3.text(address)).toBe(expected === 'ok' ? 'new' : 'old');
    });
  });

  test('a conditional put that is overtaken gets a 409', async () => {
    const address = { Bucket, Key: newKey() };
    const Body = new Readable({ read() {} });
    Body.push('sl');
    const begun = new Promise((resolve) => {
      s3.state.intercept = () => resolve();
    });
    const slow = outcome(s3.put(Body, { ...address, ContentLength: 4, IfNoneMatch: '*' }));
    await begun;
    await s3.put('fast', address);
    Body.push('ow');
    Body.push(null);
    expect([await slow, await s3.text(address)]).toEqual(['409 ConditionalRequestConflict', 'fast']);
  });

  test('a conditional complete gets a 409 once its key was deleted', async () => {
    const address = await s3.put('old');
    const { completion } = await s3.multipart(['new'], address);
    await s3.client.deleteObject(address);
    const completing = s3.client.completeMultipartUpload({ ...completion, IfNoneMatch: '*' });
    expect(await outcome(completing)).toBe('409 ConditionalRequestConflict');
  });
});
