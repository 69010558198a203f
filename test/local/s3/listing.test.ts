import { paginateListObjectsV2 } from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import { beforeAll, describe, expect, test } from 'vitest';
import { Bucket, outcome, useS3 } from './support.js';

const s3 = useS3({ minPartSize: 1 });
const limit = pLimit(8);
const thousandAndOne = (make) => Promise.all(Array.from({ length: 1001 }, (_, index) => limit(make, index)));

describe('in small pages', () => {
  // In UTF-16, which JavaScript sorts by, the last two would swap.
  const keys = ['t/a', 't/a b', 't/a/1', 't/a/2', 't/b/1', 't/c', 't/～', 't/😀'];

  beforeAll(async () => {
    for (const Key of ['s', 'u', ...keys].reverse()) await s3.put('', { Key });
  });

  test.each([
    [{}, keys],
    [{ StartAfter: 't/a/1' }, keys.slice(3)],
    [{ StartAfter: 'a' }, keys],
    [{ Prefix: 't/a/' }, ['t/a/1', 't/a/2']],
    [{ Delimiter: '/' }, ['t/a', 't/a b', 't/a/', 't/b/', 't/c', 't/～', 't/😀']],
    [{ Prefix: 't/a ', EncodingType: 'url' }, ['t/a+b']],
    [{ Prefix: 'none' }, []],
  ])('lists objects with %j', async (input, expected) => {
    const names = [];
    const pages = paginateListObjectsV2({ client: s3.client, pageSize: 1 }, { Bucket, Prefix: 't/', ...input });
    for await (const { Contents = [], CommonPrefixes = [] } of pages) {
      names.push(...Contents.map(({ Key }) => Key), ...CommonPrefixes.map(({ Prefix }) => Prefix));
    }
    expect(names).toEqual(expected);
  });

  test('refuses a token that it did not give', async () => {
    expect(await outcome(s3.client.listObjectsV2({ Bucket, ContinuationToken: '?' }))).toBe('400 InvalidArgument');
  });

  test('lists uploads by key and age, also when each is aborted on the way', async () => {
    const created = [];
    for (const Key of ['m/a', 'm/a', 'm/a', 'm/a/b', 'm/b']) {
      s3.state.aheadMs += 10;
      created.push((await s3.multipart([], { Key })).upload.UploadId);
    }
    const afterKey = await s3.client.listMultipartUploads({ Bucket, Prefix: 'm/', KeyMarker: 'm/a' });
    expect(afterKey.Uploads.map(({ Key }) => Key)).toEqual(['m/a/b', 'm/b']);

    const listed = [];
    let page = {};
    do {
      const markers = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
      page = await s3.client.listMultipartUploads({ Bucket, Prefix: 'm/', MaxUploads: 2, ...markers });
      listed.push(...page.Uploads.map(({ UploadId }) => UploadId));
      await s3.client.abortMultipartUpload({ Bucket, ...page.Uploads.at(-1) });
    } while (page.IsTruncated);
    expect(listed).toEqual(created);
  });
});

describe('1,000 at a time, whatever is asked', () => {
  test('objects, listed and deleted', async () => {
    const Objects = await thousandAndOne((index) => s3.put('x', { Key: `many/${index}` }));
    const page = await s3.client.listObjectsV2({ Bucket, Prefix: 'many/', MaxKeys: 5000 });
    expect([page.Contents.length, page.IsTruncated]).toEqual([1000, true]);
    expect(await outcome(s3.client.deleteObjects({ Bucket, Delete: { Objects } }))).toBe('400 MalformedXML');
    await s3.client.deleteObjects({ Bucket, Delete: { Objects: page.Contents.map(({ Key }) => ({ Key })) } });
    expect((await s3.client.listObjectsV2({ Bucket, Prefix: 'many/' })).Contents).toMatchObject([{ Key: 'many/999' }]);
  });

  test('parts, which then complete', async () => {
    const { address, upload } = await s3.multipart([]);
    await thousandAndOne((index) => s3.client.uploadPart({ ...upload, PartNumber: index + 1, Body: `${index},` }));
    const first = await s3.client.listParts({ ...upload, MaxParts: 5000 });
    const second = await s3.client.listParts({ ...upload, PartNumberMarker: first.NextPartNumberMarker });
    expect([first.Parts.length, first.IsTruncated, second.Parts.length, second.IsTruncated]).toEqual([
      1000,
      true,
      1,
      false,
    ]);
    await s3.client.completeMultipartUpload({
      ...upload,
      MultipartUpload: { Parts: [...first.Parts, ...second.Parts] },
    });
    expect(await s3.text(address)).toBe(`${[...Array(1001).keys()]},`);
  });
});
