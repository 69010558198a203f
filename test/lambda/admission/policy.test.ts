import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { apiAt, signIn } from '../../support/api.js';
import { inlineFunction, ownStack } from '../../support/own-stack.js';
import { useStack } from '../../support/stack.js';
import { callsDuring } from '../../support/watch.js';

const bytes = Buffer.from('some bytes');
const withPolicy = (code) => ownStack((stack) => ({ policy: inlineFunction(stack, 'Policy', code) }));

describe("the manual's example", () => {
  const source = readFileSync(new URL('../../../docs/examples/policy.ts', import.meta.url), 'utf8');
  const stack = useStack({ defineStack: withPolicy(transformSync(source, { loader: 'ts', format: 'cjs' }).code) });
  const member = { 'cognito:groups': ['staff', 'uploaders'], email_verified: true };
  const as = (claims) => signIn(stack, undefined, { claims });

  it.each([
    [{ email_verified: true }, 'Ask an admin for the uploaders role.'],
    [{ ...member, 'cognito:groups': ['ex-uploaders'] }, 'Ask an admin for the uploaders role.'],
    [{ ...member, email_verified: false }, 'Verify your e-mail address first.'],
  ])('denies %j in its own words, and stores nothing', async (claims, detail) => {
    const api = await as(claims);
    const answer = await api.call('POST', '/uploads', { filename: 'a', size: 1 });
    expect(answer).toMatchObject({ status: 403, body: { code: 'forbidden', detail } });
    expect((await api.ok('GET', '/uploads')).uploads).toEqual([]);
  });

  it('files an upload in its folder, with metadata that the client cannot forge', async () => {
    const api = await as(member);
    const upload = await api.upload(bytes, { filename: 'a.txt', metadata: { plan: 'paid', album: 7 } });
    expect(upload.key).toBe(`files/users/${api.user}/${upload.id}/a.txt`);
    expect(upload.metadata).toEqual({ plan: 'free', album: 7 });
    expect(await api.ok('GET', '/usage')).toEqual({ usedBytes: bytes.length, quotaBytes: 1e9 });
  });

  it('sets the size limit and the quota by plan', async () => {
    const [free, paid] = [await as(member), await as({ ...member, 'custom:plan': 'paid' })];
    const create = async (api, size) => (await api.call('POST', '/uploads', { filename: 'a', size })).body;
    expect((await create(free, 1e8 + 1)).code).toBe('too_large');
    expect((await create(paid, 1e8 + 1)).status).toBe('uploading');
    for (let count = 0; count < 10; count++) expect((await create(free, 1e8)).status).toBe('uploading');
    expect((await create(free, 1)).code).toBe('quota_exceeded');
  });

  it('judges a guest by the claims of whoever issued the ticket', async () => {
    const guestOf = async (api) => apiAt((await api.ok('POST', '/tickets', { expiresIn: 60 })).endpoint);
    expect((await (await guestOf(await as(member))).upload(bytes)).status).toBe('ready');
    expect((await (await guestOf(await as({}))).call('POST', '/uploads', { filename: 'a' })).status).toBe(403);
  });
});

describe('a policy', () => {
  const logs = [];
  const stack = useStack({
    onLog: ({ text }) => logs.push(text),
    defineStack: withPolicy(`exports.handler = async (request) => {
      if (request.metadata.throws) throw new Error('the secret reason');
      if (request.metadata.exits) process.exit(1);
      return 'answer' in request.metadata ? request.metadata.answer : { allow: true, metadata: { request } };
    };`),
  });

  it('is asked once, with the owner, the claims and the file', async () => {
    const api = await signIn(stack, 'alice', { claims: { team: 'red' } });
    let upload;
    const calls = await callsDuring(stack, async () => {
      upload = await api.upload(bytes, { filename: 'a.pdf', metadata: { a: [1] } });
    });
    expect(calls.filter((call) => call.service === 'lambda')).toHaveLength(1);
    expect(upload.metadata.request).toEqual({
      owner: 'alice',
      claims: expect.objectContaining({ sub: 'alice', team: 'red' }),
      filename: 'a.pdf',
      size: bytes.length,
      contentType: 'application/pdf',
      metadata: { a: [1] },
      protocol: 'api',
    });
  });

  it.each([
    { throws: true },
    { exits: true },
    { answer: null },
    { answer: {} },
    { answer: { allow: 'true' } },
    { answer: { allow: true, maxSize: 5 } },
    { answer: { allow: true, quota: '5GB' } },
    { answer: { allow: true, metadata: [] } },
  ])('that fails or answers nonsense refuses the upload: %j', async (metadata) => {
    const api = await signIn(stack);
    const answer = await api.call('POST', '/uploads', { filename: 'a', size: 1, metadata });
    expect(answer).toMatchObject({
      status: 503,
      body: { code: 'unavailable', detail: expect.stringMatching(/policy could not/) },
    });
    expect(JSON.stringify(answer.body)).not.toContain('secret');
    expect((await api.ok('GET', '/uploads')).uploads).toEqual([]);
    await stack.idle();
    expect(logs.some((line) => line.includes('The policy function failed') && line.includes(api.user))).toBe(true);
  });

  it('limits an upload of unknown size, at the bucket or else when it completes', async () => {
    const api = await signIn(stack);
    const under = (maxFileSize) => ({ size: undefined, metadata: { answer: { allow: true, maxFileSize } } });
    await expect(api.stage(bytes, under(9))).rejects.toThrow('EntityTooLarge');
    const { id } = await api.stage(Buffer.alloc(6_000_001), under(6_000_000));
    expect(await api.finish(id, { parts: [{ partNumber: 1 }] })).toMatchObject({ status: 413 });
    expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('rejected');
  });

  it('cannot put a file outside files/', async () => {
    const metadata = { answer: { allow: true, folder: '/../tmp//x y/' } };
    const { id, key } = await (await signIn(stack)).upload(bytes, { filename: 'a', metadata });
    expect(key).toBe(`files/!2E!2E/tmp/x!20y/${id}/a`);
  });
});
