import { GetObjectCommand, PutObjectCommand, S3Client, UploadPartCommand } from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createSigner } from '../../../lambda/aws/presigner.js';
import { digest } from '../../support/api.js';

const endpoint = 'http://127.0.0.1:1';
const [Bucket, region, expiresIn] = ['media', 'eu-west-1', 900];
const KEYS = ['tmp/objects/0123', "files/a@b.c/!2E x+y%/(é)*'~.txt"];

beforeAll(() => vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2030, 0, 2, 3, 4, 5) }));
afterAll(() => vi.useRealTimers());

describe.each([undefined, 'a/session+token=='])('with the session token %s', (sessionToken) => {
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy/secret', sessionToken };
  const url = new URL(`${endpoint}/${Bucket}/`);
  const ours = createSigner({ name: Bucket, url, region, credentials: async () => credentials });
  const sdk = new S3Client({
    endpoint,
    region,
    credentials,
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });

  function sdkUrl(command) {
    // The SDK names the operation in the query, for its own logs. S3 ignores it, but it is signed.
    const dropOperationName = (next) => (call) => {
      delete call.request.query['x-id'];
      return next(call);
    };
    command.middlewareStack.add(dropOperationName, { step: 'build' });
    return getSignedUrl(sdk, command, {
      expiresIn,
      unhoistableHeaders: new Set(['x-amz-checksum-sha256', 'x-amz-checksum-sha1']),
    });
  }

  function expectSame(...urls) {
    const [actual, wanted] = urls.map((text) => new URL(text));
    expect(wanted.searchParams.get('X-Amz-Signature')).toMatch(/^[0-9a-f]{64}$/);
    expect(actual.origin + actual.pathname).toBe(wanted.origin + wanted.pathname);
    expect(Object.fromEntries(actual.searchParams)).toEqual(Object.fromEntries(wanted.searchParams));
  }

  it.each([
    [undefined, undefined, undefined],
    [0, 'sha256', 'ChecksumSHA256'],
    [5, 'sha1', 'ChecksumSHA1'],
    [5, 'md5', 'ContentMD5'],
  ])('an object and a part of %s bytes with %s are signed as by the SDK', async (size, algorithm, field) => {
    const value = algorithm && digest(algorithm, 'bytes');
    const grant = { key: KEYS[0], expiresIn, size, digest: algorithm && { algorithm, value } };
    const input = { Bucket, Key: KEYS[0], ContentLength: size, ...(field && { [field]: value }) };
    expectSame((await ours.put(grant)).url, await sdkUrl(new PutObjectCommand(input)));
    expectSame(
      (await ours.put({ ...grant, part: { multipartId: 'a.b_c-+/=', partNumber: 77 } })).url,
      await sdkUrl(new UploadPartCommand({ ...input, UploadId: 'a.b_c-+/=', PartNumber: 77 })),
    );
  });

  it('a part is signed for the second host name too, if that is asked for', async () => {
    const bucket = { name: Bucket, url: new URL('http://127.0.0.1:2/'), alternateUrl: url, region };
    const signer = createSigner({ ...bucket, credentials: async () => credentials });
    const grant = { key: KEYS[0], expiresIn, part: { multipartId: 'a', partNumber: 1 } };
    expect((await signer.put(grant)).alternateUrl).toBeUndefined();
    expectSame(
      (await signer.put({ ...grant, withAlternate: true })).alternateUrl,
      await sdkUrl(new UploadPartCommand({ Bucket, Key: KEYS[0], UploadId: 'a', PartNumber: 1 })),
    );
  });

  it.each(KEYS)('a download of %s is signed as by the SDK', async (key) => {
    const contentDisposition = `attachment; filename="a (1).txt"; filename*=UTF-8''%C3%A9.txt`;
    expectSame(
      await ours.get({ key, expiresIn, contentDisposition }),
      await sdkUrl(new GetObjectCommand({ Bucket, Key: key, ResponseContentDisposition: contentDisposition })),
    );
  });

  it("a form has the SDK's fields and conditions", async () => {
    const { fields } = await ours.post({ key: KEYS[0], expiresIn, minSize: 1, maxSize: 9 });
    const wanted = await createPresignedPost(sdk, {
      Bucket,
      Key: KEYS[0],
      Expires: expiresIn,
      Fields: { success_action_status: '201' },
      Conditions: [['content-length-range', 1, 9]],
    });
    const read = ({ Policy, 'X-Amz-Signature': _, ...rest }) => {
      const { expiration, conditions } = JSON.parse(atob(Policy));
      return {
        ...rest,
        expiration: Date.parse(expiration),
        conditions: conditions.map((c) => JSON.stringify(c)).sort(),
      };
    };
    expect(read(fields)).toEqual(read(wanted.fields));
  });
});
