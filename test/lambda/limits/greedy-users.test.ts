import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { apiAt, send, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { intercepting } from '../../support/watch.js';
import { CHUNK, idOf, tusAt } from '../protocols/tus-support.js';

const QUOTA = 5 * MiB;
const stack = useStack({ context: { quota: String(QUOTA), unclaimedExpiry: '1d', sweepInterval: '1d' } });

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const used = async (api) => (await api.ok('GET', '/usage')).usedBytes;
const create = (api, size, more) => api.call('POST', '/uploads', { filename: 'a', size, ...more });
const sign = (api, id, ...parts) => api.call('POST', `/uploads/${id}/parts`, { parts });
const piece = (api, size) =>
  tusAt(api).post({ ...CHUNK, 'upload-concat': 'partial', 'upload-length': size }, Buffer.alloc(size));

async function ownerAndGuest(terms = {}) {
  const owner = await signIn(stack);
  const { endpoint } = await owner.ok('POST', '/tickets', { expiresIn: 86_400, ...terms });
  return { owner, guest: apiAt(endpoint) };
}

describe('tus pieces', () => {
  it('are charged, and their owner can see and abort them', async () => {
    const { owner, guest } = await ownerAndGuest({ maxFiles: 1 });
    const answers = [await piece(guest, 4 * MiB), await piece(guest, 4 * MiB)];
    expect(answers.map(({ status, body }) => body.code ?? status)).toEqual([201, 'quota_exceeded']);
    expect(await used(owner)).toBe(4 * MiB);
    const [{ id }] = (await owner.ok('GET', '/uploads')).uploads;
    await owner.ok('DELETE', `/uploads/${id}`);
    expect(await used(owner)).toBe(0);
  });

  it('under a link hold no more than its files could', async () => {
    const { guest } = await ownerAndGuest({ maxFiles: 2, maxFileSize: 100 });
    const answers = await Promise.all(times(6, () => piece(guest, 50)));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 201, 201, 403, 403]);
  });

  it('are charged once when concatenated, until the file is deleted', async () => {
    const api = await signIn(stack);
    const tus = tusAt(api);
    const urls = [await tus.partial(Buffer.alloc(3 * MiB)), await tus.partial(Buffer.alloc(2 * MiB))];
    const { status, headers } = await tus.join(urls);
    expect([status, await used(api)]).toEqual([201, QUOTA]);
    for (const url of urls) await tus.request('DELETE', url);
    expect(await used(api)).toBe(QUOTA);
    await api.ok('DELETE', `/uploads/${idOf(headers.location)}/file`);
    expect(await used(api)).toBe(0);
  });

  it('go into one of several files that ask for them at once', async () => {
    const api = await signIn(stack);
    const tus = tusAt(api);
    const urls = [await tus.partial(Buffer.alloc(100)), await tus.partial(Buffer.alloc(50))];
    const answers = await Promise.all(times(6, (index) => tus.join(urls, { filename: `${index}` })));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 410, 410, 410, 410, 410]);
    expect(await used(api)).toBe(150);
  });

  it('are charged again for each further use in one file', async () => {
    const api = await signIn(stack);
    const tus = tusAt(api);
    const url = await tus.partial(Buffer.alloc(2 * MiB));
    expect((await tus.join([url, url, url])).body.code).toBe('quota_exceeded');
    expect((await tus.join([url, url])).status).toBe(201);
    expect(await used(api)).toBe(4 * MiB);
  });
});

describe('bytes that pass through a function', () => {
  it('are charged before they are kept, also where the length is deferred', async () => {
    const api = await signIn(stack);
    const tus = tusAt(api);
    const [first, second] = [await tus.create(), await tus.create()];
    expect((await tus.patch(first, 0, Buffer.alloc(3 * MiB))).status).toBe(204);
    expect((await tus.patch(second, 0, Buffer.alloc(3 * MiB))).body.code).toBe('quota_exceeded');
    expect(await bucketOf(stack).keys(`tmp/chunks/${idOf(second)}`)).toEqual([]);
    expect(await used(api)).toBe(3 * MiB);
  });

  it('are kept once when several requests race for one offset', async () => {
    const tus = tusAt(await signIn(stack));
    const url = await tus.create(2000);
    await Promise.all(times(8, () => tus.patch(url, 0, Buffer.alloc(1000))));
    expect(await bucketOf(stack).keys(`tmp/chunks/${idOf(url)}`)).toHaveLength(1);
  });
});

it('a refused twin of a create does not free the place that the other has', async () => {
  const { owner, guest } = await ownerAndGuest({ maxFiles: 1 });
  for (let round = 0; round < 12; round++) {
    const uploads = [9e8, 1].map((size) => ({ filename: 'a', size, requestId: `r${round}` }));
    await guest.ok('POST', '/batch/create', { uploads });
  }
  expect((await owner.ok('GET', '/uploads')).uploads).toHaveLength(1);
});

it("a create's write that lands after its charge was given up is still charged", async () => {
  const api = await signIn(stack);
  let isLate = false;
  async function sweepFirst({ operation }) {
    if (operation !== 'PutItem' || isLate) return;
    isLate = true;
    stack.advanceClock(60_000);
    await stack.invoke('Sweep');
  }
  expect((await intercepting(stack, sweepFirst, () => create(api, 100))).status).toBe(201);
  expect(await used(api)).toBe(100);
});

describe('an upload of unknown size', () => {
  it('is held to a small limit by S3 itself', async () => {
    const { guest } = await ownerAndGuest({ maxFileSize: 1024 });
    const { id } = (await create(guest)).body;
    const [target] = (await sign(guest, id, { partNumber: 1 })).body.parts;
    expect((await send(target, Buffer.alloc(1025))).status).toBe(400);
    expect((await send(target, Buffer.alloc(1024))).ok).toBe(true);
    expect((await guest.finish(id, { size: 1024 })).body.status).toBe('ready');
  });

  it('reserves each length before it is signed', async () => {
    const api = await signIn(stack);
    const [first, second] = [(await create(api)).body.id, (await create(api)).body.id];
    for (let repeat = 0; repeat < 2; repeat++) await sign(api, first, { partNumber: 1, size: 3 * MiB });
    expect(await used(api)).toBe(3 * MiB);
    expect((await sign(api, second, { partNumber: 1, size: 3 * MiB })).body.code).toBe('quota_exceeded');
    expect((await sign(api, second, { partNumber: 2 })).body.code).toBe('quota_exceeded');
  });

  it('gets no parts signed that together pass the size limit', async () => {
    const { guest } = await ownerAndGuest({ maxFileSize: 6 * MiB });
    const { id } = (await create(guest)).body;
    const parts = [1, 2].map((partNumber) => ({ partNumber, size: 5 * MiB }));
    expect((await sign(guest, id, ...parts)).body.code).toBe('too_large');
  });

  it('whose parts have no length is charged, or rejected, by the next sweep', async () => {
    const { owner, guest } = await ownerAndGuest({ maxFileSize: 1024 });
    const ids = [];
    for (const size of [1000, 2000]) {
      const { uploadId } = await guest.ok('POST', '/s3/multipart', { filename: 'a' });
      await fetch((await guest.ok('GET', `/s3/multipart/${uploadId}/1`)).url, {
        method: 'PUT',
        body: Buffer.alloc(size),
      });
      ids.push(uploadId);
    }
    await stack.sweep();
    expect(await used(owner)).toBe(1000);
    expect(await owner.ok('GET', `/uploads/${ids[1]}`)).toMatchObject({
      status: 'rejected',
      error: { code: 'too_large' },
    });
    expect(await bucketOf(stack).traces(ids[1])).toEqual([]);
  });
});

describe('signed requests that outlive an abort', () => {
  async function abortThenSend(api, size) {
    const ids = [];
    for (
      let answer = await create(api, size);
      answer.status === 201 && ids.length < 20;
      answer = await create(api, size)
    ) {
      await api.ok('DELETE', `/uploads/${answer.body.id}`);
      await send(answer.body.parts[0], Buffer.alloc(size));
      ids.push(answer.body.id);
    }
    return ids;
  }

  async function expectRecovery(api, ids, size) {
    stack.advanceClock(16 * 60_000);
    await stack.sweep();
    for (const id of ids) expect(await bucketOf(stack).traces(id)).toEqual([]);
    expect((await create(api, size)).status).toBe(201);
  }

  it('hold at most twice the quota beyond it', async () => {
    const api = await signIn(stack);
    const ids = await abortThenSend(api, QUOTA);
    expect(ids).toHaveLength(3);
    await expectRecovery(api, ids, QUOTA);
  });

  it('under a link for one file are at most ten more', async () => {
    const { guest } = await ownerAndGuest({ maxFiles: 1 });
    const ids = await abortThenSend(guest, 1);
    expect(ids).toHaveLength(11);
    await expectRecovery(guest, ids, 1);
  });
});

describe('a duplicate', () => {
  const declared = (bytes) => ({ checksum: { algorithm: 'sha256', value: sha256(bytes) }, deduplicate: true });

  it("is never a guest's file, which the guest could delete", async () => {
    const { owner, guest } = await ownerAndGuest();
    const bytes = randomBytes(10);
    const theirs = await guest.upload(bytes, declared(bytes));
    expect((await create(owner, 10, declared(bytes))).body.status).toBe('uploading');
    expect((await create(guest, 10, declared(bytes))).body.id).toBe(theirs.id);
  });

  it('has as long to be claimed as a new upload', async () => {
    const api = await signIn(stack);
    const bytes = randomBytes(10);
    const first = await api.upload(bytes, declared(bytes));
    stack.advanceClock(3_600_000);
    const { id, expiresAt } = (await create(api, 10, declared(bytes))).body;
    expect(id).toBe(first.id);
    expect(Date.parse(expiresAt) - Date.parse(first.expiresAt)).toBeGreaterThanOrEqual(3_600_000);
  });
});

describe("a guest learns nothing of the owner's files", () => {
  it('from a cursor', async () => {
    const { owner, guest } = await ownerAndGuest();
    const hidden = [];
    for (let round = 0; round < 3; round++) {
      await create(guest, 1);
      hidden.push((await create(owner, 1)).body.id);
    }
    const pages = [await guest.ok('GET', '/uploads?limit=1')];
    while (pages.at(-1).cursor) pages.push(await guest.ok('GET', `/uploads?limit=1&cursor=${pages.at(-1).cursor}`));
    expect(pages.flatMap(({ uploads }) => uploads)).toHaveLength(3);
    for (const id of hidden) expect(JSON.stringify(pages)).not.toContain(id);
  });

  it('from a refusal, or from a signed request', async () => {
    const { owner, guest } = await ownerAndGuest();
    await create(owner, 1234);
    const { body } = await create(guest, QUOTA);
    expect(body).toMatchObject({ code: 'quota_exceeded', detail: expect.not.stringMatching(/\d/) });
    const { fields } = await guest.ok('POST', '/s3/params', { filename: 'a' });
    expect(JSON.parse(atob(fields.Policy)).conditions[0]).toEqual(['content-length-range', 0, QUOTA]);
  });
});

it('a list of parts that skips a stored one is refused, and the upload stays open', async () => {
  const api = await signIn(stack);
  const { uploadId } = await api.ok('POST', '/s3/multipart', { filename: 'a' });
  for (const partNumber of [1, 2, 3]) {
    const [target] = (await sign(api, uploadId, { partNumber, size: 1 })).body.parts;
    await send(target, Buffer.alloc(1));
  }
  const { status, body } = await api.call('POST', `/s3/multipart/${uploadId}/complete`, {
    parts: [{ PartNumber: 1 }, { PartNumber: 3 }],
  });
  expect([status, body.detail]).toEqual([400, 'parts must run from 1 to 3 without a gap; it leaves out part 2.']);
  expect((await api.ok('GET', `/uploads/${uploadId}`)).status).toBe('uploading');
});
