import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { download, sha256, split } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { itNeeds } from '../../support/store-gaps.js';
import { callsDuring, intercepting } from '../../support/watch.js';
import { idOf } from './tus-support.js';
import { useWayIn, WAYS_IN } from './ways-in.js';

describe.each(WAYS_IN)('through %s', (way) => {
  // Ceph keeps its own time, and accepts signatures from up to 15 minutes ahead.
  const { stack, isApi, newUser } = useWayIn(way, { uploadExpiry: '10m' });
  let tus;
  beforeEach(async () => {
    tus = await newUser();
  });

  const fileOf = ({ headers }) => download(headers['upload-file-url']);
  const traces = (url) => bucketOf(stack).traces(idOf(url));

  describe('staging', () => {
    it.each([
      ['chunks that straddle the parts', 17 * MiB + 3, 3 * MiB + 1],
      ['more tiny chunks than a record lists', 70, 2],
    ])('joins %s', async (_, size, chunkSize) => {
      const bytes = randomBytes(size);
      const url = await tus.create(size);
      expect(sha256(await fileOf(await tus.fill(url, bytes, chunkSize)))).toBe(sha256(bytes));
      expect(await traces(url)).toHaveLength(1);
    });

    it('lets one of several racing PATCHes win, also where a part is being joined', async () => {
      const start = randomBytes(8 * MiB);
      const url = await tus.create(start.length + 2000);
      await tus.fill(url, start);
      const accepted = [start];
      for (const offset of [start.length, start.length + 1000]) {
        const rivals = [0, 1, 2].map(() => randomBytes(1000));
        const statuses = await Promise.all(rivals.map(async (bytes) => (await tus.patch(url, offset, bytes)).status));
        expect(statuses.toSorted()).toEqual([204, 409, 409]);
        accepted.push(rivals[statuses.indexOf(204)]);
      }
      expect(sha256(await fileOf(await tus.head(url)))).toBe(sha256(Buffer.concat(accepted)));
      await stack.sweep();
      expect(await traces(url)).toHaveLength(1);
    });

    if (isApi)
      itNeeds('interception')('spends no more on a late chunk than on an early one', async () => {
        const url = await tus.create(100 * MiB);
        const chunk = randomBytes(4 * MiB);
        const costs = [];
        for (let index = 0; index < 9; index++) {
          const calls = await callsDuring(stack, () => tus.patch(url, index * chunk.length, chunk));
          costs.push({ calls: calls.length, bytesRead: calls.reduce((sum, call) => sum + call.bytesRead, 0) });
        }
        expect(costs[2].bytesRead).toBe(8 * MiB);
        expect(costs.slice(7)).toEqual(costs.slice(1, 3));
        expect((await traces(url)).length).toBeLessThanOrEqual(3);
      });

    if (isApi)
      itNeeds('interception')('loses no acknowledged byte when the function dies after any write', async () => {
        const bytes = randomBytes(8 * MiB + 1000);
        const url = await tus.create(bytes.length);
        await tus.fill(url, bytes.subarray(0, 8 * MiB));
        const killedAt = [];
        // Each attempt dies one kind of write further on, until all the bytes count.
        const kill = ({ caller, operation }) => {
          const isNew = caller === 'Tus' && /^(Put|Upload|Delete)/.test(operation) && !killedAt.includes(operation);
          if (isNew) killedAt.push(operation);
          return isNew ? 'kill' : undefined;
        };
        let offset = 8 * MiB;
        await intercepting(stack, kill, async () => {
          for (let tries = 0; offset < 8 * MiB + 900 && tries < 20; tries++) {
            const answer = await tus.patch(url, offset, bytes.subarray(offset, offset + 300));
            const stored = Number((await tus.head(url)).headers['upload-offset']);
            expect(stored).toBeGreaterThanOrEqual(answer.status === 204 ? offset + 300 : offset);
            offset = stored;
          }
        });
        expect(killedAt).toEqual(expect.arrayContaining(['UploadPart', 'PutItem', 'PutObject']));
        expect(sha256(await fileOf(await tus.patch(url, offset, bytes.subarray(offset))))).toBe(sha256(bytes));
        expect(await traces(url)).toHaveLength(1);
      });

    it('answers HEAD with 423 while the table is down, so that the client does not start again', async () => {
      const url = await tus.create(2);
      const outage = ({ service }) => (service === 'dynamodb' ? 'error' : undefined);
      const answer = await intercepting(stack, outage, () => tus.head(url));
      expect([answer.status, answer.headers['upload-offset']]).toEqual([423, undefined]);
    });
  });

  describe('concatenation', () => {
    it('joins pieces in the order given, under the metadata of the final upload alone', async () => {
      const first = await tus.create(5, { filename: 'piece', secret: 'x' }, { 'upload-concat': 'partial' });
      await tus.patch(first, 0, 'hello');
      const piece = (await tus.head(first)).headers;
      expect(piece).toMatchObject({ 'upload-concat': 'partial', 'upload-offset': '5', 'upload-length': '5' });
      expect(piece['upload-file-url']).toBeUndefined();

      const urls = [await tus.partial('> '), await tus.partial(''), first, new URL(first).pathname];
      const final = await tus.join(urls, { filename: 'all.txt' });
      expect(final.status).toBe(201);
      expect(String(await fileOf(final))).toBe('> hellohello');
      const url = final.headers.location;
      expect((await tus.head(url)).headers).toMatchObject({
        'upload-concat': `final;${urls.join(' ')}`.replace(/\/u\/[^/]+/g, ''),
        'upload-length': '12',
        'upload-offset': '12',
      });
      expect((await tus.patch(url, 12, 'x')).status).toBe(403);
      const { uploads } = await tus.api.ok('GET', '/uploads');
      expect(uploads.map(({ metadata }) => metadata)).toEqual([{ filename: 'all.txt' }]);
      for (const source of urls) expect(await traces(source)).toEqual([]);
    });

    it('joins large pieces whose ends are not those of parts, and verifies the whole', async () => {
      const bytes = randomBytes(19 * MiB);
      const urls = await Promise.all(split(bytes, 9 * MiB + 7).map(tus.partial));
      expect(sha256(await fileOf(await tus.join(urls, { sha256: sha256(bytes) })))).toBe(sha256(bytes));
      for (const source of urls) expect(await traces(source)).toEqual([]);
    });

    it('gives the same file to a client that repeats the request, and uses a piece for one file only', async () => {
      const piece = await tus.partial('ab');
      const { location } = (await tus.join([piece])).headers;
      expect((await tus.head(piece)).headers['upload-offset']).toBe('2');
      expect(await tus.join([piece])).toMatchObject({ status: 201, headers: { location } });
      expect((await tus.join([piece, piece])).status).toBe(410);
      expect((await tus.request('DELETE', piece)).status).toBe(204);
      expect((await tus.head(piece)).status).toBe(404);
      expect(String(await fileOf(await tus.head(location)))).toBe('ab');
    });

    it('refuses what is not a finished piece of the caller, and keeps the good pieces', async () => {
      const good = await tus.partial('ab');
      const unfinished = await tus.create(2, undefined, { 'upload-concat': 'partial' });
      const others = await (await newUser()).partial('cd');
      expect((await tus.join([])).status).toBe(400);
      expect((await tus.join([good, unfinished])).status).toBe(400);
      expect((await tus.join([good, await tus.create(0)])).status).toBe(400);
      expect((await tus.join([good, others])).status).toBe(404);
      expect((await tus.join(Array(101).fill(idOf(good)))).status).toBe(400);
      expect((await tus.api.finish(idOf(good))).status).toBe(409);
      expect(String(await fileOf(await tus.join([good])))).toBe('ab');
    });
  });

  it('tells when an upload expires, and then answers 410 and removes its bytes', async () => {
    const created = await tus.post({ 'upload-length': 20 * MiB });
    const { location: url, 'upload-expires': expires } = created.headers;
    const { expiresAt } = await tus.api.ok('GET', `/uploads/${idOf(url)}`);
    expect(expires).toBe(new Date(expiresAt).toUTCString());
    expect((await tus.patch(url, 0, 'ab')).headers['upload-expires']).toBe(expires);
    const piece = await tus.partial('ab');

    stack.advanceClock(601_000);
    expect((await tus.head(url)).status).toBe(410);
    expect((await tus.patch(url, 2, 'c')).status).toBe(410);
    expect((await tus.join([piece])).status).toBe(410);
    await stack.sweep();
    expect((await tus.head(url)).status).toBe(410);
    expect([...(await traces(url)), ...(await traces(piece))]).toEqual([]);
  });
});
