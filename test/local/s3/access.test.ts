import { afterEach, describe, expect, test } from 'vitest';
import { allow, Bucket, digest, KMS_BUCKET, KMS_KEY, newKey, outcome, region, useS3 } from './support.js';

const s3 = useS3({ minPartSize: 1 });

afterEach(() => {
  s3.state.intercept = undefined;
});

/** Input that suits every operation, in the encrypted bucket. */
async function fixture() {
  const address = await s3.put('data', { Bucket: KMS_BUCKET });
  const source = await s3.put('copy', { Bucket: KMS_BUCKET });
  const { completion } = await s3.multipart(['part'], { ...address, ChecksumAlgorithm: 'SHA256' });
  const checksum = { ChecksumAlgorithm: 'SHA256', ChecksumMode: 'ENABLED' };
  const input = { ...completion, ...checksum, Body: 'body', CopySource: `${KMS_BUCKET}/${source.Key}` };
  const run = (client, operation) =>
    client[operation]({ ...input, ...(operation.startsWith('uploadPart') && { PartNumber: 1 }) });
  return { address, run };
}

describe('grants', () => {
  const WRITE = ['s3:PutObject', 'kms:GenerateDataKey'];
  const READ = ['s3:GetObject', 'kms:Decrypt'];

  function grant(action) {
    if (action.startsWith('kms:')) {
      return allow(action, KMS_KEY, { StringEquals: { 'kms:ViaService': `s3.${region}.amazonaws.com` } });
    }
    return allow(action, `arn:aws:s3:::${KMS_BUCKET}${action.startsWith('s3:ListBucket') ? '' : '/*'}`);
  }

  test.each([
    ['putObject', WRITE],
    ['getObject', READ],
    ['headObject', [...READ, 'kms:GenerateDataKey']],
    ['copyObject', [...WRITE, ...READ]],
    ['deleteObject', ['s3:DeleteObject']],
    ['createMultipartUpload', WRITE],
    ['uploadPart', [...WRITE, 'kms:Decrypt']],
    ['uploadPartCopy', [...WRITE, ...READ]],
    ['completeMultipartUpload', [...WRITE, 'kms:Decrypt']],
    ['abortMultipartUpload', ['s3:AbortMultipartUpload']],
    ['listParts', ['s3:ListMultipartUploadParts', 'kms:Decrypt']],
    ['listObjectsV2', ['s3:ListBucket']],
    ['headBucket', ['s3:ListBucket']],
    ['listMultipartUploads', ['s3:ListBucketMultipartUploads']],
  ])('%s needs exactly %j', async (operation, actions) => {
    const { run } = await fixture();
    for (const missing of actions) {
      const client = s3.clientWith(actions.filter((action) => action !== missing).map(grant));
      expect(await outcome(run(client, operation)), `without ${missing}`).toMatch(/^403/);
    }
    expect(await outcome(run(s3.clientWith(actions.map(grant)), operation))).toBe('ok');
  });

  test.each([
    [['s3:GetObject'], '403 AccessDenied'],
    [['s3:GetObject', 's3:ListBucket'], '404 NoSuchKey'],
  ])('with %j, a missing key is a %s', async (actions, expected) => {
    expect(await outcome(s3.clientWith([allow(actions)]).getObject({ Bucket, Key: 'missing' }))).toBe(expected);
  });

  test('a batch delete is decided key by key', async () => {
    const Objects = [await s3.put('a', { Key: 'tmp/a' }), await s3.put('b', { Key: 'files/b' })];
    const client = s3.clientWith([allow('s3:DeleteObject', `arn:aws:s3:::${Bucket}/tmp/*`)]);
    const result = await client.deleteObjects({ Bucket, Delete: { Objects } });
    expect(result).toMatchObject({ Deleted: [{ Key: 'tmp/a' }], Errors: [{ Key: 'files/b', Code: 'AccessDenied' }] });
    expect(await Promise.all(Objects.map((object) => outcome(s3.text(object))))).toEqual(['404 NoSuchKey', 'ok']);
  });

  test('under a KMS key, an ETag is no MD5', async () => {
    const head = await s3.client.headObject(await s3.put('data', { Bucket: KMS_BUCKET }));
    expect(head).toMatchObject({ ServerSideEncryption: 'aws:kms', ETag: expect.stringMatching(/^"[\da-f]{32}"$/) });
    expect(head.ETag).not.toContain(digest('md5', 'data', 'hex'));
  });
});

describe('hooks', () => {
  test('hear of each call, with the object bytes that it returned, and of each new object', async () => {
    const [Key, copyKey] = [newKey(), newKey()];
    await s3.put('0123456789', { Key });
    await s3.text({ Bucket, Key, Range: 'bytes=2-4' });
    await s3.client.headObject({ Bucket, Key });
    await s3.client.copyObject({ Bucket, Key: copyKey, CopySource: `${Bucket}/${Key}` });
    const call = { service: 's3', caller: 'admin', presigned: false, resource: Key, status: 200, bytesRead: 0 };
    expect(s3.state.calls.slice(-4)).toEqual([
      { ...call, operation: 'PutObject' },
      { ...call, operation: 'GetObject', status: 206, bytesRead: 3 },
      { ...call, operation: 'HeadObject' },
      { ...call, operation: 'CopyObject', resource: copyKey },
    ]);
    const event = { bucket: Bucket, size: 10, etag: digest('md5', '0123456789', 'hex') };
    expect(s3.state.events.slice(-2)).toEqual([
      { ...event, key: Key, eventName: 'ObjectCreated:Put' },
      { ...event, key: copyKey, eventName: 'ObjectCreated:Copy' },
    ]);
  });

  // The SDK relabels an error inside a 200 as a 503.
  test.each([
    ['error', 'putObject', '500 InternalError', 'data'],
    ['error-in-200', 'putObject', '500 InternalError', 'data'],
    ['error-in-200', 'copyObject', '503 InternalError', 'data'],
    ['error-in-200', 'uploadPartCopy', '503 InternalError', 'data'],
    ['error-in-200', 'completeMultipartUpload', '503 InternalError', 'data'],
    ['lose-answer', 'completeMultipartUpload', 'undefined TimeoutError', 'part'],
    ['kill', 'copyObject', 'undefined TimeoutError', 'copy'],
  ])('the fault %s on %s gives %s and leaves %j', async (fault, operation, expected, content) => {
    const { address, run } = await fixture();
    s3.state.killed = [];
    s3.state.intercept = () => fault;
    expect(await outcome(run(s3.client, operation))).toBe(expected);
    s3.state.intercept = undefined;
    expect(await s3.text(address)).toBe(content);
    expect(s3.state.killed).toEqual(fault === 'kill' ? ['KEY0'] : []);
  });

  test.each([
    ['error-in-200', ['ok', 'ok']],
    ['first-entry-fails', ['ok', '404 NotFound']],
  ])('%s fails keys of a batch delete, after which a look at them gives %j', async (fault, expected) => {
    const Objects = [await s3.put('data'), await s3.put('data')];
    s3.state.intercept = ({ operation }) => (operation === 'DeleteObjects' ? fault : undefined);
    const { Errors } = await s3.client.deleteObjects({ Bucket, Delete: { Objects, Quiet: true } });
    expect(Errors.map(({ Code }) => Code)).toEqual(expected.filter((kept) => kept === 'ok').fill('InternalError'));
    expect(await Promise.all(Objects.map((address) => outcome(s3.client.headObject(address))))).toEqual(expected);
  });
});
