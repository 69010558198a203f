import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { digest, download, send, sha256, signIn, split } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { itNeeds } from '../../support/store-gaps.js';
import { callsDuring, intercepting } from '../../support/watch.js';
import { whileVerifyingIsSlow } from './support.js';
import { tusAt } from './tus-support.js';

const stack = useStack({ context: { maxFileSize: '6MiB' } });
let api;
beforeEach(async () => {
  api = await signIn(stack);
});

const create = (metadata = {}, query = '') => api.ok('POST', `/s3/multipart${query}`, { filename: 'a.bin', metadata });
const at = ({ uploadId, key }, rest = '') => `/s3/multipart/${uploadId}${rest}?key=${encodeURIComponent(key)}`;
const complete = (upload, parts) => api.call('POST', at(upload, '/complete'), { parts });

async function putPart(upload, number, body) {
  const { url } = await api.ok('GET', at(upload, `/${number}`));
  const response = await fetch(url, { method: 'PUT', body });
  return { PartNumber: number, ETag: response.headers.get('etag') };
}

async function postForm(path, fields) {
  const headers = { authorization: `Bearer ${api.token}` };
  return (await fetch(stack.apiUrl + path, { method: 'POST', headers, body: new URLSearchParams(fields) })).json();
}

describe('multipart', () => {
  it('creates, signs, lists and completes, and still lists and completes afterwards', async () => {
    const bytes = randomBytes(5 * MiB + 3);
    const [first, second] = split(bytes, 5 * MiB);
    const upload = await create({ album: 'x' });
    expect(await api.ok('GET', at(upload))).toEqual([]);
    const two = await putPart(upload, 2, second);
    expect(await api.ok('GET', at(upload))).toEqual([{ ...two, Size: 3 }]);
    expect(await complete(upload, [two])).toMatchObject({ status: 409, body: { missingParts: [1] } });

    const one = await putPart(upload, 1, first);
    const { body } = await complete(upload, [two, { ...one, ETag: one.ETag.replaceAll('"', '') }]);
    expect(body).toMatchObject({ status: 'ready', key: upload.key, metadata: { album: 'x' } });
    expect(sha256(await download(body.location))).toBe(sha256(bytes));

    expect((await api.call('DELETE', at(upload))).status).toBe(409);
    const listed = await api.ok('GET', at(upload));
    expect(listed.map(({ PartNumber, Size }) => [PartNumber, Size])).toEqual([
      [1, 5 * MiB],
      [2, 3],
    ]);
    expect(sha256(await download((await complete(upload, listed)).body.location))).toBe(sha256(bytes));
    expect(await bucketOf(stack).traces(upload.uploadId)).toEqual([upload.key]);
  });

  it('signs in batches, and refuses what is no part number', async () => {
    const upload = await create();
    const { presignedUrls } = await api.ok('GET', `${at(upload, '/batch')}&partNumbers=1,2`);
    expect(Object.keys(presignedUrls)).toEqual(['1', '2']);
    await fetch(presignedUrls[2], { method: 'PUT', body: 'x' });
    expect(await api.ok('GET', at(upload))).toMatchObject([{ PartNumber: 2 }]);
    for (const rest of ['/0', '/x', '/10001', '/batch'])
      expect((await api.call('GET', at(upload, rest))).status).toBe(400);
    expect((await api.call('GET', at(upload, '/3'))).status).toBe(413);
  });

  it('aborts with a JSON body, also twice, and leaves nothing', async () => {
    const upload = await create();
    const part = await putPart(upload, 1, 'x');
    for (const _ of [1, 2]) expect(await api.call('DELETE', at(upload))).toMatchObject({ status: 200, body: {} });
    expect(await bucketOf(stack).traces(upload.uploadId)).toEqual([]);
    expect((await complete(upload, [part])).status).toBe(409);
  });

  it('reads the record once to abort', async () => {
    const upload = await create();
    const calls = await callsDuring(stack, () => api.ok('DELETE', at(upload)));
    expect(calls.filter(({ operation }) => operation === 'GetItem')).toHaveLength(1);
  });

  it('takes no notice of the key that the client sends, and knows no tus upload', async () => {
    const upload = await create();
    const forged = { ...upload, key: 'files/somebody/else' };
    expect((await complete(forged, [await putPart(forged, 1, 'x')])).body.key).toBe(upload.key);
    const uploadId = (await tusAt(api).create(5)).split('/').at(-1);
    expect((await api.call('DELETE', at({ uploadId }))).status).toBe(404);
  });

  itNeeds('interception')('keeps the file when the client aborts after a complete that died', async () => {
    const upload = await create();
    const parts = [await putPart(upload, 1, 'kept')];
    const die = ({ operation }) => (operation === 'CopyObject' ? 'kill' : undefined);
    expect((await intercepting(stack, die, () => complete(upload, parts))).status).toBe(500);
    expect((await api.call('DELETE', at(upload))).status).toBe(409);
    stack.advanceClock(120_000);
    expect(String(await download((await complete(upload, parts)).body.location))).toBe('kept');
  });

  itNeeds('interception')('waits in complete while the work goes through the queue', async () => {
    const upload = await create();
    const parts = [await putPart(upload, 1, 'late')];
    const failHere = ({ caller, operation }) =>
      caller === 'CompanionComplete' && operation === 'CopyObject' ? 'error' : undefined;
    const { body } = await intercepting(stack, failHere, () => complete(upload, parts));
    expect(String(await download(body.location))).toBe('late');
  });

  it('answers 503 to complete when verifying outlasts the request, and finishes all the same', async () => {
    const upload = await create();
    const parts = [await putPart(upload, 1, 'slow')];
    await whileVerifyingIsSlow(stack, async () => {
      expect(await complete(upload, parts)).toMatchObject({ status: 503, body: { retryAfter: 1 } });
      expect((await api.call('DELETE', at(upload))).status).toBe(409);
      expect(await api.ok('GET', at(upload))).toMatchObject([{ PartNumber: 1, Size: 4 }]);
    });
    expect(String(await download((await complete(upload, parts)).body.location))).toBe('slow');
  });

  it.each([
    ['checksum', digest('md5', 'abc'), 'checksum_mismatch'],
    ['sha1-checksum', digest('sha1', 'abc', 'hex'), 'checksum_mismatch'],
    ['size', 3, 'size_mismatch'],
  ])('enforces %s from the metadata, and from the query of create or complete', async (name, value, code) => {
    const query = new URLSearchParams({ [name]: value });
    for (const [upload, tail] of [
      [await create({ [name]: value }), ''],
      [await create({}, `?${query}`), ''],
      [await create(), `&${query}`],
    ]) {
      const parts = [await putPart(upload, 1, 'abcd')];
      expect(await api.call('POST', at(upload, '/complete') + tail, { parts })).toMatchObject({
        status: 422,
        body: { code },
      });
      expect(await bucketOf(stack).traces(upload.uploadId)).toEqual([]);
    }
    const good = await create({ [name]: value });
    const { body } = await complete(good, [await putPart(good, 1, 'abc')]);
    expect([body.status, body.checksum.verified]).toEqual(['ready', name !== 'size']);
  });

  it.each([
    [{}, 'filename'],
    [{ filename: 'a', metadata: [] }, 'metadata'],
    [{ filename: 'a', metadata: { checksum: 'abc' } }, 'checksum'],
    [{ filename: 'a', size: 1, metadata: { size: 2 } }, 'size'],
  ])('refuses %j with a message that Uppy shows', async (body, field) => {
    const answer = await api.call('POST', '/s3/multipart', body);
    expect(answer).toMatchObject({ status: 400, body: { message: expect.stringContaining(field) } });
  });

  it('takes the form-encoded variant, with the key in the body', async () => {
    for (const asForm of [false, true]) {
      const upload = await postForm('/s3/multipart', { filename: 'a b.dat', content_type: 'text/csv', field: 'cv' });
      const part = await putPart(upload, 1, 'x');
      const path = `/s3/multipart/${upload.uploadId}/complete`;
      const done = asForm
        ? await postForm(path, { key: upload.key, 'parts[0][PartNumber]': 1, 'parts[0][ETag]': part.ETag })
        : await api.ok('POST', path, { key: upload.key, parts: [part] });
      expect(done).toMatchObject({
        status: 'ready',
        filename: 'a b.dat',
        contentType: 'text/csv',
        metadata: { field: 'cv' },
      });
    }
  });
});

describe('a single request', () => {
  const params = (query = {}) => api.ok('GET', `/s3/params?${new URLSearchParams({ filename: 'a.txt', ...query })}`);
  const recordOf = async ({ id }) => {
    await stack.idle();
    return api.ok('GET', `/uploads/${id}`);
  };

  itNeeds('notifications')('is completed by the event of the bucket', async () => {
    const target = await params({ type: 'text/csv', 'metadata[a b]': 'c+d', checksum: digest('md5', 'abc') });
    expect(target.url).toMatch(/\/$/);
    expect(target.fields.key).toBe(`tmp/unattended/${target.id}`);
    expect((await send(target, 'abc')).status).toBe(201);
    await expect.poll(async () => (await recordOf(target)).status, { timeout: 60_000 }).toBe('ready');
    const record = await recordOf(target);
    expect(record).toMatchObject({
      size: 3,
      contentType: 'text/csv',
      metadata: { 'a b': 'c+d' },
      checksum: { verified: true },
    });
    expect(await bucketOf(stack).traces(target.id)).toEqual([record.key]);
  });

  it('is asked for by a form too, and completed by the sweep where no event comes', async () => {
    const target = await postForm('/s3/params', { filename: 'a.txt', content_type: 'text/csv' });
    const release = stack.holdQueue();
    await send(target, 'abc');
    expect(await stack.invoke('Sweep')).toMatchObject({ restarted: 1 });
    release();
    expect(String(await download((await recordOf(target)).url))).toBe('abc');
  });

  it('is pinned to its key and its size', async () => {
    const open = await params();
    expect((await send({ ...open, fields: { ...open.fields, key: 'tmp/unattended/other' } }, 'a')).status).toBe(403);
    expect((await send(open, randomBytes(6 * MiB + 1))).status).toBe(400);
    const exact = await params({ 'metadata[size]': 3 });
    for (const text of ['ab', 'abcd']) expect((await send(exact, text)).status).toBe(400);
    expect([...(await bucketOf(stack).traces(open.id)), ...(await bucketOf(stack).traces(exact.id))]).toEqual([]);
  });

  it.each([
    ['checksum', digest('md5', 'abc')],
    ['metadata[sha1-checksum]', digest('sha1', 'abc', 'hex')],
  ])('never becomes a file with other bytes than %s names', async (name, value) => {
    const target = await params({ [name]: value });
    const { ok: isStored } = await send(target, 'xyz');
    await stack.sweep();
    expect((await recordOf(target)).status).toBe(isStored ? 'rejected' : 'uploading');
    expect(await bucketOf(stack).traces(target.id)).toEqual([]);
  });
});
