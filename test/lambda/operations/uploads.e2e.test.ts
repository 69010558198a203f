import { randomBytes } from 'node:crypto';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import contentDisposition from 'content-disposition';
import { describe, expect, it } from 'vitest';
import { MAX_INLINE_SIZE, MiB } from '../../../protocol/index.js';
import { composite, download, send, sha256, signIn, split } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';

const P = 5 * MiB;
const stack = useStack({ context: { cacheControl: 'private, max-age=60' } });

describe('a file', () => {
  it.each(['تقرير.pdf', 'città.pdf', 'a+b 50% %2F Ö.txt', `say "hi", it's (me).txt`, `${'名'.repeat(340)}.txt`])(
    'keeps its name in the record and in the download: %.30s',
    async (filename) => {
      const bytes = randomBytes(100);
      const upload = await (await signIn(stack)).upload(bytes, { filename });
      const response = await fetch(upload.url);
      expect(upload.filename).toBe(filename);
      expect(contentDisposition.parse(response.headers.get('content-disposition'))).toMatchObject({
        type: 'attachment',
        parameters: { filename },
      });
      expect(Buffer.from(await response.arrayBuffer())).toEqual(bytes);
    },
  );

  it.each([
    [0, 1],
    [1, 1],
    [P - 1, 1],
    [P, 1],
    [P + 1, 2],
    [2 * P, 2],
  ])('of %i bytes takes %i parts, and leaves only its permanent key', async (size, partCount) => {
    const api = await signIn(stack);
    const bytes = randomBytes(size);
    const checksum = { algorithm: 'sha256-parts', value: composite(split(bytes, P)) };
    for (const request of [{}, { checksum }]) {
      const upload = await api.upload(bytes, { partSize: P, ...request });
      expect(upload).toMatchObject({
        status: 'ready',
        size,
        partCount,
        key: `files/${api.user}/${upload.id}/file.bin`,
      });
      expect(upload.checksum.verified).toBe('checksum' in request);
      expect(sha256(await download(upload.url))).toBe(sha256(bytes));
      expect(await bucketOf(stack).traces(upload.id)).toEqual([upload.key]);
    }
  });

  it.each([
    ['in the call', MAX_INLINE_SIZE, 200],
    ['through the queue', MAX_INLINE_SIZE + 1, 202],
  ])('that is copied %s keeps its bytes, type and cache headers', async (_way, size, firstStatus) => {
    const api = await signIn(stack);
    const bytes = randomBytes(size);
    const { id } = await api.stage(bytes, { filename: 'clip.mp4', partSize: 32 * MiB });
    const first = await api.call('POST', `/uploads/${id}/complete`);
    expect([first.status, first.headers.has('retry-after')]).toEqual([firstStatus, firstStatus === 202]);
    const { body: upload } = await api.finish(id);
    await stack.idle();
    const bucket = bucketOf(stack);
    expect(await bucket.client.send(new HeadObjectCommand({ Bucket: bucket.name, Key: upload.key }))).toMatchObject({
      ContentType: 'video/mp4',
      CacheControl: 'private, max-age=60',
      ContentDisposition: 'attachment; filename="clip.mp4"',
    });
    expect(sha256(await download(upload.url))).toBe(sha256(bytes));
    expect(await bucket.traces(id)).toEqual([upload.key]);
  });

  it('is reached through its route until it is deleted', async () => {
    const api = await signIn(stack);
    const bytes = randomBytes(10);
    const { id } = await api.upload(bytes);
    const redirect = await api.call('GET', `/uploads/${id}/file`);
    expect(redirect.status).toBe(302);
    expect(await download(redirect.headers.get('location'))).toEqual(bytes);

    expect((await api.call('DELETE', `/uploads/${id}/file`)).status).toBe(204);
    expect((await api.call('DELETE', `/uploads/${id}/file`)).status).toBe(204);
    const record = await api.ok('GET', `/uploads/${id}`);
    expect([record.status, record.url]).toEqual(['deleted', undefined]);
    expect((await api.call('GET', `/uploads/${id}/file`)).status).toBe(404);
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });
});

describe('create', () => {
  it('grows the part size to stay within 10,000 parts', async () => {
    const size = 10_000 * P + 1;
    const upload = await (await signIn(stack)).ok('POST', '/uploads', { filename: 'a', size, partSize: P });
    expect(upload).toMatchObject({ partSize: 6 * MiB, partCount: 8334 });
  });

  it('gives back metadata as it was sent, the name in NFC, and the type from the extension', async () => {
    const metadata = JSON.parse('{"z":1e-200,"a":[null,{"b":""}],"constructor":"x","__proto__":{"y":1}}');
    const api = await signIn(stack);
    const { id } = await api.ok('POST', '/uploads', { filename: 'citta\u0300.CSV', contentType: '', metadata });
    const record = await api.ok('GET', `/uploads/${id}`);
    expect(record).toMatchObject({ filename: 'città.CSV', contentType: 'text/csv', status: 'uploading' });
    expect(JSON.stringify(record.metadata)).toBe(JSON.stringify(metadata));
  });

  it('answers a repeated requestId with the same upload, however the calls race', async () => {
    const api = await signIn(stack);
    const request = { filename: 'a', size: 3 * P, requestId: 'once' };
    const answers = await Promise.all([1, 2, 3, 4].map(() => api.ok('POST', '/uploads', request)));
    const { id } = answers[0];
    expect(answers.map((answer) => answer.id)).toEqual([id, id, id, id]);
    expect(await bucketOf(stack).traces(id)).toHaveLength(1);
    expect((await api.call('POST', '/uploads', { ...request, size: 1 })).body.code).toBe('wrong_state');
    expect((await (await signIn(stack)).ok('POST', '/uploads', request)).id).not.toBe(id);
  });

  it('signs no checksum that was not asked for', async () => {
    const api = await signIn(stack);
    for (const size of [10, 3 * P]) {
      const { parts } = await api.ok('POST', '/uploads', { filename: 'a', size, parts: [{ partNumber: 1 }] });
      expect(JSON.stringify(parts)).not.toMatch(/checksum|crc/i);
    }
  });

  it.each(['PUT', 'POST'])('binds a %s to the declared size', async (method) => {
    const api = await signIn(stack);
    const { id, parts } = await api.ok('POST', '/uploads', { filename: 'a', size: MiB, method });
    for (const size of [2 * MiB, MiB - 1]) {
      // Ceph may cut the connection before the body is through.
      expect(
        await send(parts[0], randomBytes(size)).then(
          ({ ok }) => ok,
          () => false,
        ),
      ).toBe(false);
    }
    expect((await api.finish(id)).body).toMatchObject({ code: 'parts_missing', missingParts: [1] });
    expect(await bucketOf(stack).traces(id)).toEqual([]);
    expect((await send(parts[0], randomBytes(MiB))).ok).toBe(true);
    expect((await api.finish(id)).status).toBe(200);
  });
});

describe('abort', () => {
  it.each([10, P + 1])('removes the %i bytes that were sent, and can be repeated', async (size) => {
    const api = await signIn(stack);
    const { id } = await api.stage(randomBytes(size), { partSize: P });
    expect(await bucketOf(stack).traces(id)).toHaveLength(1);
    expect((await api.call('DELETE', `/uploads/${id}`)).status).toBe(204);
    expect((await api.call('DELETE', `/uploads/${id}`)).status).toBe(204);
    expect(await bucketOf(stack).traces(id)).toEqual([]);
    expect((await api.finish(id)).body.code).toBe('wrong_state');
    expect((await api.call('POST', `/uploads/${id}/parts`, { parts: [{ partNumber: 1 }] })).status).toBe(409);
  });

  it('leaves a ready file alone', async () => {
    const api = await signIn(stack);
    const upload = await api.upload(Buffer.from('kept'));
    expect((await api.call('DELETE', `/uploads/${upload.id}`)).body.code).toBe('wrong_state');
    expect(String(await download(upload.url))).toBe('kept');
  });
});

describe('the list', () => {
  it("pages through the caller's own uploads, newest first, and filters by status", async () => {
    const api = await signIn(stack);
    await (await signIn(stack)).upload(Buffer.from('other'));
    const ids = [];
    for (let index = 0; index < 5; index++) {
      ids.unshift((await (index % 2 ? api.stage : api.upload)(Buffer.from('x'))).id);
    }
    const pages = async (query) => {
      const found = [];
      for (let cursor = ''; cursor !== undefined; ) {
        const page = await api.ok('GET', `/uploads?limit=2&cursor=${cursor}${query}`);
        found.push(page.uploads.map((upload) => upload.id));
        cursor = page.cursor;
      }
      return found;
    };
    expect(await pages('')).toEqual([ids.slice(0, 2), ids.slice(2, 4), ids.slice(4)]);
    expect(await pages('&status=uploading')).toEqual([[ids[1], ids[3]]]);
    expect(await api.ok('GET', '/usage')).toEqual({ usedBytes: 5 });
  });
});

describe('a batch', () => {
  it('answers each entry by itself, in order', async () => {
    const api = await signIn(stack);
    const uploads = [{ filename: 'a', size: 1, method: 'POST' }, { size: 1 }, { filename: 'c', size: 1 }];
    const { results } = await api.ok('POST', '/batch/create', { uploads });
    expect(results[1].error).toMatchObject({ status: 400, detail: 'filename is required.' });
    await send(results[0].upload.parts[0], Buffer.from('a'));
    const entries = [{ id: results[2].upload.id }, { id: 'nothing' }, { id: results[0].upload.id }];
    const completed = await api.ok('POST', '/batch/complete', { uploads: entries });
    expect(completed.results.map((result) => result.upload?.status ?? result.error.code)).toEqual([
      'parts_missing',
      'not_found',
      'ready',
    ]);
  });
});
