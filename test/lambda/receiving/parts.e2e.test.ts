import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { composite, download, send, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { itNeeds } from '../../support/store-gaps.js';

const P = 5 * MiB;

async function sendParts(api, id, numbered, { sized = true } = {}) {
  const parts = numbered.map(([partNumber, bytes]) => ({
    partNumber,
    sha256: sha256(bytes),
    size: sized ? bytes.length : undefined,
  }));
  const { parts: targets } = await api.ok('POST', `/uploads/${id}/parts`, { parts });
  const responses = await Promise.all(targets.map((target, index) => send(target, numbered[index][1])));
  expect(responses.filter((response) => !response.ok)).toEqual([]);
}

const numbered = (parts) => parts.map((part, index) => [index + 1, part]);

describe('parts', () => {
  const stack = useStack({ context: { maxFileSize: '16MiB', minFileSize: '2' } });
  const [full, tail] = [randomBytes(P), randomBytes(7)];

  async function open(request = {}) {
    const api = await signIn(stack);
    return { api, ...(await api.ok('POST', '/uploads', { filename: 'stream.bin', partSize: P, ...request })) };
  }

  it('that are missing are listed, and the upload stays open', async () => {
    const { api, id } = await open({ size: 2 * P + 7 });
    await sendParts(api, id, [[2, full]]);
    expect(await api.finish(id)).toMatchObject({ status: 409, body: { code: 'parts_missing', missingParts: [1, 3] } });
    expect((await api.ok('GET', `/uploads/${id}/parts`)).parts).toMatchObject([{ partNumber: 2, size: P }]);
    await sendParts(api, id, [
      [3, tail],
      [1, full],
    ]);
    const { body } = await api.finish(id);
    expect(sha256(await download(body.url))).toBe(sha256(Buffer.concat([full, full, tail])));
  });

  it.each([
    ['its size', { size: P + 7 }],
    [
      'its parts, unordered and with any ETags',
      {
        parts: [
          { partNumber: 2, etag: '"x"' },
          { partNumber: 1, etag: 'y' },
        ],
      },
    ],
  ])('of a file of unknown size are completed by %s', async (_name, request) => {
    const { api, id } = await open();
    await sendParts(api, id, numbered([full, tail]));
    expect((await api.finish(id)).body.detail).toMatch(/needs size or parts/);
    const { body } = await api.finish(id, request);
    expect(body).toMatchObject({ status: 'ready', size: P + 7, partCount: 2 });
    expect(sha256(await download(body.url))).toBe(sha256(Buffer.concat([full, tail])));
  });

  it('that the size at complete calls for are reported as missing', async () => {
    const { api, id } = await open();
    await sendParts(api, id, [[1, full]]);
    expect((await api.finish(id, { size: 2 * P + 7 })).body.missingParts).toEqual([2, 3]);
  });

  it('may be uneven, and the record then tells their boundaries', async () => {
    const { api, id } = await open({ checksum: { algorithm: 'sha256-parts' } });
    const parts = [full, randomBytes(P + 3), tail];
    await sendParts(api, id, numbered(parts));
    const checksum = { algorithm: 'sha256-parts', value: composite(parts) };
    expect((await api.finish(id, { size: 2 * P + 10, checksum })).body).toMatchObject({
      checksum: { ...checksum, verified: true },
      partRuns: [P, P + 3, 7].map((size) => ({ size, count: 1 })),
    });
  });

  it.each([
    ['more than maxFileSize', [full, full, full, full], undefined, 413, 'too_large'],
    ['less than minFileSize', [Buffer.from('x')], undefined, 422, 'size_mismatch'],
    ['another size than complete declares', [full, tail], P + 8, 422, 'size_mismatch'],
    ["a first part below S3's minimum", [tail, tail], undefined, 422, 'size_mismatch'],
  ])('that make %s are rejected and removed', async (_name, parts, size, status, code) => {
    const { api, id } = await open();
    await sendParts(api, id, numbered(parts), { sized: false });
    const request = { size, parts: parts.map((_, index) => ({ partNumber: index + 1 })) };
    expect(await api.finish(id, request)).toMatchObject({ status, body: { code } });
    expect(await api.finish(id, request)).toMatchObject({ status, body: { code } });
    expect(await api.ok('GET', `/uploads/${id}`)).toMatchObject({ status: 'rejected', error: { code } });
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });
});

describe('many parts', () => {
  const stack = useStack({ minPartSize: 1 });

  it('are all listed, page by page', async () => {
    const { api, id } = await stageMany();
    const first = await api.ok('GET', `/uploads/${id}/parts`);
    const second = await api.ok('GET', `/uploads/${id}/parts?cursor=${first.cursor}`);
    expect([...first.parts, ...second.parts].map((part) => part.partNumber)).toEqual(
      parts.map((_, index) => index + 1),
    );
    expect(second.cursor).toBeUndefined();
  });

  itNeeds('small parts')('are all completed', async () => {
    const { api, id } = await stageMany();
    const checksum = { algorithm: 'sha256-parts', value: composite(parts) };
    const { body } = await api.finish(id, { size: 1001 * 4, checksum });
    expect(body).toMatchObject({ partCount: 1001, checksum: { verified: true } });
    expect(await download(body.url)).toEqual(Buffer.concat(parts));
  });

  it('may be none, for an empty file of unknown size', async () => {
    const api = await signIn(stack);
    const { id } = await api.ok('POST', '/uploads', { filename: 'empty' });
    const { body } = await api.finish(id, { parts: [] });
    expect(body).toMatchObject({ status: 'ready', size: 0 });
    expect(await download(body.url)).toHaveLength(0);
  });

  const parts = Array.from({ length: 1001 }, () => randomBytes(4));
  let staged;

  function stageMany() {
    staged ??= (async () => {
      const api = await signIn(stack);
      const { id } = await api.ok('POST', '/uploads', { filename: 'many', checksum: { algorithm: 'sha256-parts' } });
      for (let start = 0; start < parts.length; start += 100) {
        await sendParts(api, id, numbered(parts).slice(start, start + 100));
      }
      return { api, id };
    })();
    return staged;
  }
});
