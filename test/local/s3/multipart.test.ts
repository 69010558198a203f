import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Bucket, digest, KMS_BUCKET, newKey, outcome, useS3 } from './support.js';

const s3 = useS3({ minPartSize: 4 });
const BODIES = ['0123', '4567', '89'];
const WHOLE = BODIES.join('');
const SHA256 = { ChecksumAlgorithm: 'SHA256' };
const FULL_CRC = { ChecksumAlgorithm: 'CRC32', ChecksumType: 'FULL_OBJECT' };

const joinedDigests = (algorithm, bodies) =>
  Buffer.concat(bodies.map((body) => createHash(algorithm).update(body).digest()));
const compositeSha256 = (bodies) => `${digest('sha256', joinedDigests('sha256', bodies))}-${bodies.length}`;
const sourceOf = (address) => `${address.Bucket}/${encodeURIComponent(address.Key)}`;

async function completed(bodies, input) {
  const { address, completion } = await s3.multipart(bodies, input);
  await s3.client.completeMultipartUpload(completion);
  return address;
}

describe('create and upload', () => {
  test.each([
    ['SHA256', undefined, 'COMPOSITE'],
    ['CRC32', undefined, 'COMPOSITE'],
    ['CRC32C', 'FULL_OBJECT', 'FULL_OBJECT'],
    ['CRC64NVME', undefined, 'FULL_OBJECT'],
    ['CRC64NVME', 'COMPOSITE', 'InvalidRequest'],
    ['SHA1', 'FULL_OBJECT', 'InvalidRequest'],
    [undefined, 'COMPOSITE', 'InvalidRequest'],
  ])('declaring %s as %s gives %s', async (ChecksumAlgorithm, ChecksumType, expected) => {
    const input = { Bucket, Key: newKey(), ChecksumAlgorithm, ChecksumType };
    const result = await s3.client.createMultipartUpload(input).catch((error) => error);
    expect(result.ChecksumType ?? result.name).toBe(expected);
  });

  test.each([
    [SHA256, {}, '400 InvalidRequest'],
    [SHA256, { ChecksumAlgorithm: 'CRC32' }, '400 InvalidRequest'],
    [SHA256, { ChecksumSHA256: digest('sha256', 'other') }, '400 BadDigest'],
    [SHA256, { ChecksumSHA256: 'abc' }, '400 InvalidRequest'],
    [FULL_CRC, {}, 'ok'],
    [FULL_CRC, SHA256, '400 InvalidRequest'],
    [{}, SHA256, 'ok'],
    [{}, { PartNumber: 10_000 }, 'ok'],
    [{}, { PartNumber: 10_001 }, '400 InvalidArgument'],
    [{}, { PartNumber: 0 }, '400 InvalidArgument'],
    [{}, { UploadId: '../objects' }, '404 NoSuchUpload'],
    [{}, { Key: 'another' }, '404 NoSuchUpload'],
  ])('an upload of %j and a part with %j: %s', async (declared, input, expected) => {
    const { upload } = await s3.multipart([], declared);
    expect(await outcome(s3.client.uploadPart({ ...upload, PartNumber: 1, Body: 'data', ...input }))).toBe(expected);
    expect((await s3.client.listParts(upload)).Parts?.length ?? 0).toBe(expected === 'ok' ? 1 : 0);
  });

  test('echoes an undeclared checksum, but neither lists it nor accepts it at complete', async () => {
    const { upload } = await s3.multipart([]);
    const { ETag, ChecksumSHA256 } = await s3.client.uploadPart({ ...upload, PartNumber: 1, Body: 'data', ...SHA256 });
    expect(ChecksumSHA256).toBe(digest('sha256', 'data'));
    expect((await s3.client.listParts(upload)).Parts[0].ChecksumSHA256).toBeUndefined();
    const MultipartUpload = { Parts: [{ PartNumber: 1, ETag, ChecksumSHA256 }] };
    expect(await outcome(s3.client.completeMultipartUpload({ ...upload, MultipartUpload }))).toBe('400 InvalidPart');
  });
});

describe('complete', () => {
  const all = (parts) => parts;
  const withGap = ([first, , third]) => [first, third];
  const firstWith = (fields) => (parts) => parts.with(0, { ...parts[0], ...fields });

  test('gives the composite checksum, the multipart ETag and the headers of create', async () => {
    const address = await completed(BODIES, { ...SHA256, ContentType: 'text/plain' });
    expect(await s3.client.headObject({ ...address, ChecksumMode: 'ENABLED' })).toMatchObject({
      ChecksumSHA256: compositeSha256(BODIES),
      ChecksumType: 'COMPOSITE',
      ETag: `"${digest('md5', joinedDigests('md5', BODIES), 'hex')}-3"`,
      ContentType: 'text/plain',
    });
    expect(await s3.text(address)).toBe(WHOLE);
  });

  test('computes a full-object CRC, and needs only ETags for it', async () => {
    const { upload, Parts } = await s3.multipart(BODIES, FULL_CRC);
    const MultipartUpload = { Parts: Parts.map(({ PartNumber, ETag }) => ({ PartNumber, ETag })) };
    const { ChecksumCRC32 } = await s3.client.completeMultipartUpload({ ...upload, MultipartUpload });
    expect(Buffer.from(ChecksumCRC32, 'base64').readUInt32BE()).toBe(crc32(WHOLE));
  });

  test.each([
    ['no parts', {}, () => [], {}, '400 MalformedXML'],
    ['parts out of order', {}, (parts) => parts.toReversed(), {}, '400 InvalidPartOrder'],
    ['a part twice', {}, ([first]) => [first, first], {}, '400 InvalidPartOrder'],
    ['a gap', {}, withGap, {}, 'ok'],
    ['a gap in a composite', SHA256, withGap, {}, '400 InvalidPartOrder'],
    ['a wrong ETag', {}, firstWith({ ETag: '"00"' }), {}, '400 InvalidPart'],
    ['a part never sent', {}, ([first]) => [{ ...first, PartNumber: 4 }], {}, '400 InvalidPart'],
    ['a part without its checksum', SHA256, firstWith({ ChecksumSHA256: undefined }), {}, '400 InvalidRequest'],
    ['a wrong part checksum', SHA256, firstWith({ ChecksumSHA256: digest('sha256', '') }), {}, '400 InvalidPart'],
    ['the right composite', SHA256, all, { ChecksumSHA256: compositeSha256(BODIES) }, 'ok'],
    ['a wrong composite', SHA256, all, { ChecksumSHA256: compositeSha256(['a', 'b', 'c']) }, '400 BadDigest'],
    ['a wrong full-object CRC', FULL_CRC, all, { ChecksumCRC32: 'AAAAAA==' }, '400 BadDigest'],
    ['a wrong CRC that was not declared', {}, all, { ChecksumCRC32C: 'AAAAAA==' }, 'ok'],
    ['a type that was not declared', {}, all, { ChecksumType: 'FULL_OBJECT' }, '400 InvalidRequest'],
    ['the right size', {}, all, { MpuObjectSize: 10 }, 'ok'],
    ['a wrong size', {}, all, { MpuObjectSize: 11 }, '400 InvalidRequest'],
  ])('with %s', async (_, declared, edit, input, expected) => {
    const { upload, Parts } = await s3.multipart(BODIES, declared);
    const completing = s3.client.completeMultipartUpload({
      ...upload,
      MultipartUpload: { Parts: edit(Parts) },
      ...input,
    });
    expect(await outcome(completing)).toBe(expected);
    expect(await outcome(s3.client.listParts(upload))).toBe(expected === 'ok' ? '404 NoSuchUpload' : 'ok');
  });

  test('can be raced and repeated with the same parts, and aborted without effect', async () => {
    const { address, upload, Parts, completion } = await s3.multipart(BODIES, FULL_CRC);
    const complete = (input) =>
      outcome(s3.client.completeMultipartUpload({ ...completion, IfNoneMatch: '*', ...input }));
    expect([...(await Promise.all([complete(), complete()])), await complete()]).toEqual(['ok', 'ok', 'ok']);
    expect(await complete({ MultipartUpload: { Parts: Parts.slice(0, 2) } })).toBe('404 NoSuchUpload');
    await s3.client.abortMultipartUpload(upload);
    expect(await s3.text(address)).toBe(WHOLE);
    expect(s3.state.events.filter(({ key }) => key === address.Key)).toHaveLength(1);
  });

  test('fails after an abort, as does everything else', async () => {
    const { upload, completion } = await s3.multipart(BODIES);
    await s3.client.abortMultipartUpload(upload);
    const calls = [
      s3.client.completeMultipartUpload(completion),
      s3.client.uploadPart({ ...upload, PartNumber: 1, Body: 'late' }),
      s3.client.abortMultipartUpload(upload),
    ];
    expect(await Promise.all(calls.map(outcome))).toEqual(calls.map(() => '404 NoSuchUpload'));
  });
});

describe('copy', () => {
  test.each([
    [{}, { ChecksumSHA256: digest('sha256', WHOLE) }],
    [{ ChecksumAlgorithm: 'SHA1' }, { ChecksumSHA1: digest('sha1', WHOLE) }],
  ])('of a composite, with %j, has the digests of the whole and outlives its source', async (input, checksum) => {
    const source = await completed(BODIES, { ...SHA256, Key: `a+b ?é/${newKey()}` });
    const target = { Bucket, Key: newKey() };
    const { CopyObjectResult } = await s3.client.copyObject({ ...target, CopySource: sourceOf(source), ...input });
    const ETag = `"${digest('md5', WHOLE, 'hex')}"`;
    expect(CopyObjectResult).toMatchObject({ ...checksum, ETag, ChecksumType: 'FULL_OBJECT' });
    await s3.client.deleteObject(source);
    expect(await s3.text(target)).toBe(WHOLE);
  });

  test.each([
    [undefined, ['text/old', 'no-store', { old: '1' }]],
    ['REPLACE', ['text/new', undefined, {}]],
  ])('with the metadata directive %s', async (MetadataDirective, expected) => {
    const source = await s3.put('data', { ContentType: 'text/old', CacheControl: 'no-store', Metadata: { old: '1' } });
    const target = { Bucket, Key: newKey() };
    await s3.client.copyObject({ ...target, CopySource: sourceOf(source), MetadataDirective, ContentType: 'text/new' });
    const { ContentType, CacheControl, Metadata } = await s3.client.headObject(target);
    expect([ContentType, CacheControl, Metadata]).toEqual(expected);
  });

  test.each([
    [{ CopySourceIfMatch: digest('md5', 'data', 'hex') }, 'ok'],
    [{ CopySourceIfMatch: '"other"' }, '412 PreconditionFailed'],
    [{ CopySourceIfNoneMatch: digest('md5', 'data', 'hex') }, '412 PreconditionFailed'],
    [{ CopySource: `${Bucket}/missing` }, '404 NoSuchKey'],
    [{ Key: 'source' }, '400 InvalidRequest'],
  ])('with %j: %s', async (input, expected) => {
    const CopySource = sourceOf(await s3.put('data', { Key: 'source' }));
    expect(await outcome(s3.client.copyObject({ Bucket, Key: newKey(), CopySource, ...input }))).toBe(expected);
  });

  test('in ranges gives a composite on the new boundaries', async () => {
    const CopySource = sourceOf(await completed(BODIES));
    const { address, upload } = await s3.multipart([], SHA256);
    const Parts = [];
    for (const CopySourceRange of ['bytes=0-5', 'bytes=6-9']) {
      const PartNumber = Parts.length + 1;
      const { CopyPartResult } = await s3.client.uploadPartCopy({ ...upload, PartNumber, CopySource, CopySourceRange });
      Parts.push({ ...CopyPartResult, PartNumber });
    }
    const result = await s3.client.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } });
    expect([result.ChecksumSHA256, await s3.text(address)]).toEqual([compositeSha256(['012345', '6789']), WHOLE]);
  });

  test.each([
    [WHOLE, { CopySourceRange: 'bytes=0-10' }, '400 InvalidArgument'],
    [WHOLE, { CopySourceRange: 'bytes=2-' }, '400 InvalidArgument'],
    [WHOLE, { CopySourceRange: 'bytes=5-2' }, '400 InvalidArgument'],
    [WHOLE, { CopySourceRange: 'bytes=0-1,3-4' }, '400 InvalidArgument'],
    [WHOLE, { CopySourceIfMatch: '"other"' }, '412 PreconditionFailed'],
    ['tiny', { CopySourceRange: 'bytes=0-1' }, '400 InvalidRequest'],
    ['tiny', {}, 'ok'],
  ])('of %j to a part with %j: %s', async (body, input, expected) => {
    const [source, { upload }] = [await s3.put(body), await s3.multipart([])];
    const copying = s3.client.uploadPartCopy({ ...upload, PartNumber: 1, CopySource: sourceOf(source), ...input });
    expect(await outcome(copying)).toBe(expected);
  });
});

describe("at S3's real sizes", () => {
  const real = useS3();
  const MiB = 2 ** 20;

  test.each([
    [5 * MiB, 'ok'],
    [5 * MiB - 1, '400 EntityTooSmall'],
  ])('a first part of %i bytes: %s', async (size, expected) => {
    const { completion } = await real.multipart([Buffer.alloc(size), 'last']);
    expect(await outcome(real.client.completeMultipartUpload(completion))).toBe(expected);
  });

  test('one copy takes 5 GiB and no more', async () => {
    // Under a KMS key, nothing is hashed, so gigabytes made of copies cost nothing.
    async function joined(sources) {
      const { address, upload } = await real.multipart([], { Bucket: KMS_BUCKET });
      const copies = sources.map(async (source, index) => {
        const input = { ...upload, PartNumber: index + 1, CopySource: sourceOf(source) };
        return { ...(await real.client.uploadPartCopy(input)).CopyPartResult, PartNumber: index + 1 };
      });
      await real.client.completeMultipartUpload({ ...upload, MultipartUpload: { Parts: await Promise.all(copies) } });
      return address;
    }
    const small = await real.put(Buffer.alloc(5 * MiB));
    const atLimit = await joined(Array(32).fill(await joined(Array(32).fill(small))));
    const overLimit = await joined([atLimit, await real.put('x')]);
    const copy = (source) => real.client.copyObject({ Bucket: KMS_BUCKET, Key: 'copy', CopySource: sourceOf(source) });
    expect(await outcome(copy(atLimit))).toBe('ok');
    expect(await outcome(copy(overLimit))).toBe('400 InvalidRequest');
    expect(await outcome(joined([overLimit]))).toBe('400 InvalidRequest');
  });
});
