import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const count = (list, wanted) => list.filter((item) => item === wanted).length;
const used = async (api) => (await api.ok('GET', '/usage')).usedBytes;

describe('quota', () => {
  const stack = useStack({ context: { quota: '1000', uploadExpiry: '1h' } });
  const create = (api, size, more) => api.call('POST', '/uploads', { filename: 'a', size, ...more });

  it('is reserved at create, per owner, to the byte', async () => {
    const [api, other] = [await signIn(stack), await signIn(stack)];
    expect(await api.ok('GET', '/usage')).toEqual({ usedBytes: 0, quotaBytes: 1000 });
    expect((await create(api, 600)).status).toBe(201);
    expect(await create(api, 401)).toMatchObject({
      status: 403,
      body: { code: 'quota_exceeded', detail: 'The quota is 1000 bytes; 600 are in use, and this file needs 401.' },
    });
    expect((await create(api, 400)).status).toBe(201);
    expect((await create(other, 1000)).status).toBe(201);
    expect(await used(api)).toBe(1000);
  });

  it('lets in exactly as many of 50 parallel creates as fit', async () => {
    const api = await signIn(stack);
    const statuses = (await Promise.all(times(50, () => create(api, 70)))).map((answer) => answer.status);
    expect([count(statuses, 201), count(statuses, 403)]).toEqual([14, 36]);
    expect(await used(api)).toBe(980);
    expect((await api.ok('GET', '/uploads')).uploads).toHaveLength(14);
  });

  it('holds within a batch', async () => {
    const api = await signIn(stack);
    const { results } = await api.ok('POST', '/batch/create', {
      uploads: times(50, () => ({ filename: 'a', size: 70 })),
    });
    const outcomes = results.map((result) => result.upload?.status ?? result.error.code);
    expect([count(outcomes, 'uploading'), count(outcomes, 'quota_exceeded')]).toEqual([14, 36]);
  });

  it('is charged once for a repeated requestId, even when that fills it', async () => {
    const api = await signIn(stack);
    const [first, again] = [await create(api, 1000, { requestId: 'r' }), await create(api, 1000, { requestId: 'r' })];
    expect(again).toMatchObject({ status: 201, body: { id: first.body.id } });
    expect(await used(api)).toBe(1000);
  });

  const endings = {
    abort: (api, id) => api.ok('DELETE', `/uploads/${id}`),
    rejection: (api, id) => api.finish(id, { checksum: { algorithm: 'sha256', value: sha256('other') } }),
    async deletion(api, id) {
      await api.finish(id);
      await api.ok('DELETE', `/uploads/${id}/file`);
    },
    async expiry() {
      stack.advanceClock(3_600_000);
      await stack.sweep();
    },
  };

  it.each(Object.keys(endings))('is given back once on %s, however often that is asked for', async (ending) => {
    const api = await signIn(stack);
    await api.upload(randomBytes(100));
    const { id } = await api.stage(randomBytes(900));
    expect(await used(api)).toBe(1000);
    await Promise.all(times(3, () => endings[ending](api, id)));
    expect(await used(api)).toBe(100);
    await stack.sweep();
    expect(await used(api)).toBe(100);
  });

  it('is applied at completion where the size was not told', async () => {
    const api = await signIn(stack);
    const [fits, over] = await Promise.all(times(2, () => api.stage(randomBytes(600), { size: undefined })));
    expect((await api.finish(fits.id, { size: 600 })).status).toBe(200);
    expect(await api.finish(over.id, { size: 600 })).toMatchObject({ status: 403, body: { code: 'quota_exceeded' } });
    expect(await bucketOf(stack).traces(over.id)).toEqual([]);
    expect(await used(api)).toBe(600);
  });
});

describe('createsPerMinute, and what a create must declare', () => {
  const context = { createsPerMinute: '5', requireSize: 'true', requireChecksum: 'true', minFileSize: '2' };
  const stack = useStack({ context });
  const file = { filename: 'a', size: 2, checksum: { algorithm: 'sha256', value: sha256('ab') } };

  it('refuses with Retry-After until the minute is over, but never signing, and nobody else', async () => {
    const [api, other] = [await signIn(stack), await signIn(stack)];
    const answers = await Promise.all(times(8, () => api.call('POST', '/uploads', file)));
    expect(answers.map((answer) => answer.status).sort()).toEqual([201, 201, 201, 201, 201, 429, 429, 429]);
    const { headers, body } = answers.find((answer) => answer.status === 429);
    expect(body).toMatchObject({ code: 'rate_limited', retryAfter: Number(headers.get('retry-after')) });
    expect(body.retryAfter).toBeLessThanOrEqual(60);

    const { id } = answers.find((answer) => answer.status === 201).body;
    await Promise.all(times(8, () => api.ok('POST', `/uploads/${id}/parts`, { parts: [{ partNumber: 1 }] })));
    await other.ok('POST', '/uploads', file);
    stack.advanceClock(body.retryAfter * 1000);
    expect((await api.call('POST', '/uploads', file)).status).toBe(201);
  });

  it('counts each entry of a batch', async () => {
    const api = await signIn(stack);
    const { results } = await api.ok('POST', '/batch/create', { uploads: times(7, () => file) });
    const outcomes = results.map((result) => result.upload?.status ?? result.error.code);
    expect(outcomes).toEqual([...times(5, () => 'uploading'), 'rate_limited', 'rate_limited']);
    expect((await api.call('POST', '/batch/create', { uploads: [file] })).status).toBe(429);
  });

  it.each([
    [{ size: undefined }, /size is required/],
    [{ checksum: undefined }, /checksum is required/],
    [{ size: 1 }, /size must be at least 2 bytes; received 1/],
  ])('refuses %o', async (change, detail) => {
    const answer = await (await signIn(stack)).call('POST', '/uploads', { ...file, ...change });
    expect(answer).toMatchObject({ status: 400, body: { detail: expect.stringMatching(detail) } });
  });

  it('tells usage without a quota', async () => {
    const api = await signIn(stack);
    await api.upload(Buffer.from('ab'), file);
    await api.ok('POST', '/uploads', file);
    await api.ok('DELETE', `/uploads/${(await api.ok('POST', '/uploads', file)).id}`);
    expect(await api.ok('GET', '/usage')).toEqual({ usedBytes: 4 });
  });
});
