import { randomBytes } from 'node:crypto';
import { DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import { Duration, Size } from 'aws-cdk-lib';
import { describe, expect, it, vi } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { apiAt, download, send, sha256, signIn } from '../../support/api.js';
import { manage } from '../../support/back-end.js';
import { bucketOf } from '../../support/bucket.js';
import { inlineFunction, ownStack } from '../../support/own-stack.js';
import { useStack } from '../../support/stack.js';
import { callsDuring, eventsOf, intercepting } from '../../support/watch.js';
import { uploadBy, WAY_NAMES } from '../protocols/support.js';
import { tusAt } from '../protocols/tus-support.js';

// What an application builds on, all on one stack: kinds, inspection, public files, named links and the back end.

const INSPECT = `exports.handler = async ({ url, kind, size, checksum, metadata }) => {
  await new Promise((resolve) => setTimeout(resolve, Number(metadata.pauseMs ?? 0)));
  const seen = await (await fetch(url, { headers: { range: 'bytes=0-3' } })).text();
  if (seen === 'boom') throw new Error('Cannot read ' + url);
  if (seen === 'typo') return { accept: true, metdata: {} };
  if (seen === 'evil') return { accept: false, message: 'That is <b>evil</b>.' };
  return { accept: true, metadata: { seen, kind, size, verified: checksum.verified } };
};`;
const POLICY = `exports.handler = async ({ kind, metadata }) => ({ allow: true, metadata: { asked: kind }, ...metadata.decision });`;

const logs = [];
const stack = useStack({
  onLog: ({ text }) => logs.push(text),
  defineStack: ownStack((scope) => ({
    quota: Size.gibibytes(1),
    ownersMayClaim: false,
    sweepInterval: Duration.days(1),
    policy: inlineFunction(scope, 'Policy', POLICY),
    kinds: {
      avatar: {
        allowedTypes: ['image/*'],
        maxFileSize: Size.bytes(1000),
        visibility: 'public',
        cacheControl: 'max-age=60',
      },
      note: { allowedTypes: ['text/plain'], unclaimedExpiry: Duration.hours(1) },
      scan: { inspect: inlineFunction(scope, 'Inspect', INSPECT, { timeout: Duration.minutes(1) }) },
      constructor: { minFileSize: Size.bytes(2) },
    },
  })),
});

const GIF = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');
const TEXT = Buffer.from('some text');
const note = (api, more) => api.upload(TEXT, { filename: 'a.txt', kind: 'note', ...more });
const create = (api, more) => api.call('POST', '/uploads', { filename: 'a.txt', size: 9, kind: 'note', ...more });
const guestOf = async (api, terms) => apiAt((await api.ok('POST', '/tickets', { expiresIn: 600, ...terms })).endpoint);
const uploadAs = (way, api, kind, filename, bytes) => uploadBy(way, api, filename, bytes, { kind });

describe('kinds', () => {
  it.each(WAY_NAMES)('hold for %s, with the inspection of each', async (way) => {
    const api = await signIn(stack);
    expect(await uploadBy(way, api, 'a.txt', TEXT)).toBe('invalid_request');
    const before = await bucketOf(stack).keys('tmp/');
    expect(await uploadAs(way, api, 'avatar', 'a.png', '%PDF-1.7\n')).toBe('type_not_allowed');
    expect(await uploadAs(way, api, 'scan', 'a', 'evil')).toBe('content_rejected');
    const file = await uploadAs(way, api, 'scan', 'a', 'good');
    expect(file).toMatchObject({ status: 'ready', kind: 'scan', metadata: { seen: 'good', asked: 'scan', size: 4 } });
    await stack.idle();
    expect(eventsOf(stack, file.id)[0].detail).toMatchObject({ kind: 'scan', metadata: { seen: 'good' } });
    expect(await bucketOf(stack).keys('tmp/')).toEqual(before);
  });

  it.each([undefined, '', 'toString', 'Avatar'])('are listed when %j is not one', async (kind) => {
    const { status, body } = await create(await signIn(stack), { kind });
    expect([status, body.detail]).toEqual([400, expect.stringContaining('avatar, note, scan, constructor')]);
  });

  it('filter the list, and keep duplicates and request ids apart', async () => {
    const api = await signIn(stack);
    const same = { checksum: { algorithm: 'sha256', value: sha256(TEXT) }, deduplicate: true };
    const { id } = await note(api, same);
    expect((await create(api, same)).body.id).toBe(id);
    expect((await create(api, { ...same, kind: 'constructor', requestId: 'r' })).body.status).toBe('uploading');
    expect((await create(api, { ...same, requestId: 'r' })).status).toBe(409);
    expect((await api.ok('GET', '/uploads?kind=note')).uploads.map((upload) => upload.id)).toEqual([id]);
  });

  it('can be read, and pinned by a link', async () => {
    const api = await signIn(stack);
    const avatar = { allowedTypes: ['image/*'], minFileSize: 0, maxFileSize: 1000 };
    expect((await api.ok('GET', '/kinds')).kinds).toMatchObject({ avatar, constructor: { minFileSize: 2 } });
    const guest = await guestOf(api, { kind: 'avatar', maxFileSize: 500 });
    expect((await guest.ok('GET', '/kinds')).kinds).toEqual({ avatar: { ...avatar, maxFileSize: 500 } });
    expect((await guest.upload(GIF, { filename: 'a.gif' })).kind).toBe('avatar');
    expect((await create(guest)).status).toBe(403);
    expect((await api.call('POST', '/tickets', { expiresIn: 60, kind: 'other' })).status).toBe(400);
  });

  it("yield to the policy's allowedTypes, which are checked against the bytes", async () => {
    const api = await signIn(stack);
    const request = { filename: 'a.gif', kind: 'note', metadata: { decision: { allowedTypes: ['Image/GIF'] } } };
    expect((await api.upload(GIF, request)).status).toBe('ready');
    expect((await api.finish((await api.stage(TEXT, request)).id)).body.code).toBe('type_not_allowed');
  });
});

it("a public file has a stable URL that names no owner, and no folder reaches the CDN's prefix", async () => {
  const api = await signIn(stack, '../public');
  const metadata = { decision: { folder: '../public' } };
  const avatar = await api.upload(GIF, { filename: 'me.gif', kind: 'avatar', metadata });
  expect(avatar.key).toBe(`public/${avatar.id}/me.gif`);
  expect(new URL(avatar.url)).toMatchObject({ pathname: `/${avatar.key}`, search: '' });
  const response = await fetch(avatar.url);
  expect([response.headers.get('cache-control'), Buffer.from(await response.arrayBuffer())]).toEqual([
    'max-age=60',
    GIF,
  ]);

  const { key, url } = await note(api, { metadata });
  expect([key, url]).toEqual([expect.stringMatching(/^files\//), expect.stringContaining('X-Amz-Signature')]);
  expect((await fetch(new URL(`/${key}`, avatar.url))).status).toBe(403);
});

describe('inspection', () => {
  it('sees the bytes that are promoted, even if the client swaps them and swaps them back', async () => {
    const api = await signIn(stack);
    const { id, parts } = await api.stage(Buffer.from('evil'), { kind: 'scan' });
    async function swap({ operation }) {
      if (operation === 'Invoke') await send(parts[0], Buffer.from('good'));
    }
    const { status, body } = await intercepting(stack, swap, () => api.finish(id));
    expect([status, body.code, body.detail]).toEqual([422, 'content_rejected', 'That is <b>evil</b>.']);
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });

  it('reads a file that came in parts where it lies', async () => {
    const api = await signIn(stack);
    const bytes = Buffer.concat([Buffer.from('good'), randomBytes(8 * MiB)]);
    const calls = await callsDuring(stack, () => api.upload(bytes, { kind: 'scan' }));
    expect(calls.filter(({ operation }) => operation === 'CopyObject')).toHaveLength(1);
  });

  it('that takes long is left to the queue, and complete answers 202', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(Buffer.from('good'), { kind: 'scan', metadata: { pauseMs: 1500 } });
    const spendTime = ({ operation }) => void (operation === 'CopyObject' && stack.advanceClock(24_000));
    const release = stack.holdQueue();
    const first = await intercepting(stack, spendTime, () => api.call('POST', `/uploads/${id}/complete`)).finally(
      release,
    );
    expect(first.status).toBe(202);
    expect((await api.finish(id)).body).toMatchObject({ status: 'ready', metadata: { seen: 'good' } });
  });

  it('that throws or answers nonsense is retried, then failed, and promotes nothing', async () => {
    const api = await signIn(stack);
    const ids = [];
    for (const text of ['boom', 'typo']) ids.push((await api.stage(Buffer.from(text), { kind: 'scan' })).id);
    for (const id of ids) expect((await api.call('POST', `/uploads/${id}/complete`)).status).toBe(202);
    while (stack.queuedMessages().length > 0) {
      stack.advanceClock(260_000);
      await stack.idle();
    }
    for (const id of ids) {
      expect((await api.ok('GET', `/uploads/${id}`)).status).toBe('failed');
      await api.ok('DELETE', `/uploads/${id}`);
    }
    expect(await bucketOf(stack).keys(`files/${api.user}`)).toEqual([]);
    const faults = logs.filter((line) => line.includes('The inspect function failed'));
    expect(faults).toHaveLength(20);
    expect(faults.join()).not.toContain('X-Amz');
  });
});

describe('a named link', () => {
  it('is one link however often it is issued', async () => {
    const api = await signIn(stack);
    const issue = (more) => api.ok('POST', '/tickets', { expiresIn: 600, name: 'video', maxFiles: 1, ...more });
    const first = await issue({ expiresIn: 5 });
    const { id } = (await create(apiAt(first.endpoint), { requestId: 'r' })).body;
    stack.advanceClock(120_000);
    const second = await issue();
    const guest = apiAt(second.endpoint);
    expect(second.id).toBe(first.id);
    expect((await create(apiAt(first.endpoint))).status).toBe(401);
    expect((await create(guest, { requestId: 'r' })).body.id).toBe(id);
    expect((await guest.ok('GET', '/uploads')).uploads).toHaveLength(1);
    expect((await create(guest)).status).toBe(403);
    expect(await api.ok('GET', '/tickets')).toEqual({
      tickets: [{ id: first.id, name: 'video', maxFiles: 1, expiresAt: second.expiresAt }],
    });
    expect((await create(await guestOf(await signIn(stack), { name: 'video', maxFiles: 1 }))).status).toBe(201);
  });

  it('is revoked with all its secrets, which issuing it again does not revive', async () => {
    const api = await signIn(stack);
    const issue = () => api.ok('POST', '/tickets', { expiresIn: 600, name: 'form' });
    const old = [await issue(), await issue()];
    await api.ok('DELETE', `/tickets/${old[0].id}`);
    expect(await manage(stack, 'listTickets', { owner: api.user })).toEqual({ tickets: [] });
    const endpoints = [...old, await issue()].map(({ endpoint }) => endpoint);
    const guessed = [old[0].id, `${old[0].id}.`].map((secret) => `${stack.apiUrl}/t/${secret}`);
    const answers = await Promise.all([...endpoints, ...guessed].map((endpoint) => create(apiAt(endpoint))));
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 201, 401, 401]);
  });
});

describe('the back end', () => {
  it('reads, lists and shares a file without claiming it, and each call is logged', async () => {
    const api = await signIn(stack);
    const owner = api.user;
    const { id, expiresAt } = await note(api);
    expect(await manage(stack, 'get', { id })).toMatchObject({ id, owner, expiresAt });
    expect(await manage(stack, 'list', { owner, kind: 'note', status: 'ready' })).toMatchObject({
      uploads: [{ id, owner }],
    });
    expect(await manage(stack, 'usage', { owner })).toEqual({ usedBytes: TEXT.length, quotaBytes: 1024 * MiB });
    const { url } = await manage(stack, 'downloadUrl', { id, owner, expiresIn: 30 });
    expect(await download(url)).toEqual(TEXT);
    stack.advanceClock(31_000);
    expect((await fetch(url)).status).toBe(403);
    expect(logs.filter((line) => line.includes('"action":"downloadUrl"') && line.includes(id))).toHaveLength(1);
  });

  it.each(['get', 'downloadUrl', 'claim', 'delete'])("does not find another owner's upload to %s", async (action) => {
    const { id } = await note(await signIn(stack));
    expect((await manage(stack, action, { id, owner: 'other' })).code).toBe('not_found');
    expect(await manage(stack, 'get', { id })).toMatchObject({ status: 'ready', expiresAt: expect.any(String) });
  });

  it.each([
    ['erase', {}, /^action must be one of .*deleteOwner/],
    ['deleteOwner', {}, /^owner is required/],
    ['deleteOwner', { owner: '' }, /^owner must not be empty/],
    ['delete', { id: 'a', owner: null }, /^owner is null/],
    ['downloadUrl', { id: 'a', expiresIn: 3601 }, /^expiresIn must be at most 3600/],
  ])('refuses %s with %j', async (action, request, message) => {
    expect(await manage(stack, action, request)).toEqual({
      code: 'invalid_request',
      message: expect.stringMatching(message),
    });
  });

  it('alone claims, locks and then deletes', async () => {
    const api = await signIn(stack);
    const { id } = await note(api);
    expect((await api.call('POST', `/uploads/${id}/claim`)).status).toBe(403);
    expect((await manage(stack, 'claim', { id, kind: 'avatar', lock: true })).code).toBe('wrong_state');
    expect(await manage(stack, 'get', { id })).toHaveProperty('expiresAt');
    await manage(stack, 'claim', { id, kind: 'note', lock: true });
    const claimed = await manage(stack, 'claim', { id });
    expect([claimed.locked, claimed.expiresAt]).toEqual([true, undefined]);
    expect((await api.call('DELETE', `/uploads/${id}/file`)).status).toBe(403);

    expect(await manage(stack, 'delete', { id })).toEqual({});
    expect(eventsOf(stack, id).map(({ detail }) => detail.status)).toEqual(['ready', 'deleted']);
    expect([await bucketOf(stack).traces(id), (await api.ok('GET', '/usage')).usedBytes]).toEqual([[], 0]);
  });

  async function wholeTable() {
    const { endpoint, region, table: TableName, ...credentials } = stack.dynamoDb;
    const client = new DynamoDBClient({ endpoint, region, credentials, systemClockOffset: stack.now() - Date.now() });
    let text = '';
    for await (const page of paginateScan({ client }, { TableName })) text += JSON.stringify(page.Items);
    return text;
  }

  it('erases all that an owner has, with its names, and nothing else', async () => {
    const [api, other] = [await signIn(stack, 'leaver'), await signIn(stack)];
    const secret = { filename: 'diagnosis.txt', metadata: { about: 'diagnosis' } };
    const kept = await note(other);
    const guest = await guestOf(api, { name: 'diagnosis', maxFiles: 5 });
    const tus = tusAt(api);
    const joined = await tus.join([await tus.partial(TEXT)], { filename: 'diagnosis.txt', kind: 'note' });
    expect(joined.status).toBe(201);
    await tus.partial(TEXT);
    const open = await api.stage(TEXT, { ...secret, kind: 'note', requestId: 'r' });
    await api.finish((await api.stage(GIF, { ...secret, kind: 'note' })).id);
    await manage(stack, 'claim', { id: (await note(api, secret)).id, lock: true });
    await api.upload(GIF, { filename: 'diagnosis.gif', kind: 'avatar' });
    await note(guest, secret);
    const ids = (await api.ok('GET', '/uploads')).uploads.map(({ id }) => id);

    expect(await manage(stack, 'deleteOwner', { owner: 'leaver' })).toEqual({});
    await stack.idle();
    expect(await wholeTable()).not.toContain('diagnosis');
    expect((await guest.call('GET', '/uploads')).status).toBe(401);
    expect((await manage(stack, 'get', { id: open.id })).code).toBe('not_found');
    expect((await api.ok('GET', '/usage')).usedBytes).toBe(0);

    await send(open.parts[0], TEXT);
    stack.advanceClock(61_000);
    await stack.sweep();
    for (const id of ids) expect(await bucketOf(stack).traces(id)).toEqual([]);
    expect(await wholeTable()).not.toContain('leaver');
    expect((await manage(stack, 'get', { id: kept.id })).status).toBe('ready');
    expect((await note(api, { requestId: 'r' })).status).toBe('ready');
  });

  it('deletes an upload in the middle of its inspection', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(Buffer.from('good'), { kind: 'scan' });
    const remove = vi.fn(() => manage(stack, 'delete', { id }));
    const { status } = await intercepting(
      stack,
      async ({ operation }) => void (operation === 'Invoke' && (await remove())),
      () => api.finish(id),
    );
    expect([remove.mock.calls.length, status]).toEqual([1, 409]);
    expect([await bucketOf(stack).traces(id), (await api.ok('GET', '/usage')).usedBytes]).toEqual([[], 0]);
  });
});
