import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { digest, download, sha256 } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { itNeeds } from '../../support/store-gaps.js';
import { callsDuring, intercepting } from '../../support/watch.js';
import { openPatch, STREAMING, streamingUser } from './stream-support.js';
import { CHUNK, idOf, tusAt, tusUser } from './tus-support.js';

const ORIGIN = 'https://app.example.com';
const logged = [];
const stack = useStack({
  context: { ...STREAMING, quota: '40MiB', allowedOrigins: ORIGIN },
  onLog: ({ text }) => logged.push(text),
});
const bytes = randomBytes(18 * MiB);
const PATIENT = { timeout: 30_000 };
let tus;
beforeEach(async () => {
  tus = await tusUser(stack);
});

const offsetAt = async (url) => Number((await tus.head(url)).headers['upload-offset']);
const traces = (url) => bucketOf(stack).traces(idOf(url));
const usedBytes = async ({ api } = tus) => (await api.ok('GET', '/usage')).usedBytes;

async function expectFile(answer, expected = bytes) {
  expect(answer.body).toBe('');
  expect(sha256(await download(answer.headers['upload-file-url']))).toBe(sha256(expected));
}

describe('a request of any size', () => {
  it('is stored in parts while it arrives, after the chunk of an earlier one', async () => {
    const url = await tus.create(bytes.length);
    await tus.patch(url, 0, bytes.subarray(0, 1000));
    const patch = openPatch(url, 1000, { 'content-length': bytes.length - 1000 });
    await patch.write(bytes.subarray(1000, 9 * MiB));
    await expect.poll(() => offsetAt(url), PATIENT).toBe(8 * MiB);
    await expectFile(await patch.end(bytes.subarray(9 * MiB)));
    expect(await traces(url)).toHaveLength(1);
    expect(await usedBytes()).toBe(bytes.length);
  });

  it('keeps what arrived before the connection dropped, and can be finished through the API', async () => {
    const url = await tus.create(bytes.length);
    const patch = openPatch(url, 0, { 'content-length': bytes.length });
    await patch.write(bytes.subarray(0, 15 * MiB));
    await expect.poll(() => offsetAt(url), PATIENT).toBe(8 * MiB);
    patch.drop();
    await expect.poll(() => offsetAt(url), PATIENT).toBe(15 * MiB);
    await expectFile(await tus.patch(`${stack.apiUrl}/tus/${idOf(url)}`, 15 * MiB, bytes.subarray(15 * MiB)));
  });

  it('gives way to a later request, and counts nothing more of its own', async () => {
    const url = await tus.create(bytes.length);
    const stalled = openPatch(url, 0);
    await stalled.write(bytes.subarray(0, 8 * MiB));
    await stalled.write('other bytes');
    await expect.poll(() => offsetAt(url), PATIENT).toBe(8 * MiB);
    await tus.patch(url, 8 * MiB, bytes.subarray(8 * MiB, 17 * MiB));
    expect((await stalled.end(randomBytes(9 * MiB))).status).toBe(409);
    await expectFile(await tus.patch(url, 17 * MiB, bytes.subarray(17 * MiB)));
  });

  itNeeds('interception')('never lets the late part of a superseded request into the file', async () => {
    const file = bytes.subarray(0, 9 * MiB);
    const url = await tus.create(file.length);
    let [parts, release] = [0, undefined];
    const holdFirst = ({ operation }) =>
      operation === 'UploadPart' && ++parts === 1 ? new Promise((resolve) => (release = resolve)) : undefined;
    await intercepting(stack, holdFirst, async () => {
      const earlier = tus.patch(url, 0, randomBytes(8 * MiB));
      await expect.poll(() => parts, PATIENT).toBe(1);
      const later = tus.patch(url, 0, file.subarray(0, 8 * MiB));
      await Promise.race([later, new Promise((resolve) => setTimeout(resolve, 2000))]);
      release();
      expect([(await earlier).status, (await later).status]).toEqual([409, 204]);
    });
    await expectFile(await tus.patch(url, 8 * MiB, file.subarray(8 * MiB)), file);
  });

  it('leaves the offset where it was after a wrong checksum, and none of its parts in the file', async () => {
    const file = bytes.subarray(0, 8 * MiB + 10);
    const url = await tus.create(undefined);
    const checksum = { 'upload-checksum': `sha1 ${digest('sha1', file)}` };
    expect((await tus.patch(url, 0, randomBytes(17 * MiB), { ...checksum, 'upload-length': 18 * MiB })).status).toBe(
      460,
    );
    expect(await offsetAt(url)).toBe(0);
    expect((await tus.patch(url, 0, file, checksum)).headers['upload-offset']).toBe(String(file.length));
    await expectFile(await tus.patch(url, file.length, '', { 'upload-length': file.length }), file);
    expect(await usedBytes()).toBe(file.length);
  });

  it('does not take a refused part for the last one of the file', async () => {
    const url = await tus.create(undefined);
    const wrong = { 'upload-checksum': `sha1 ${digest('sha1', '')}` };
    expect((await tus.patch(url, 0, bytes.subarray(0, 12 * MiB), wrong)).status).toBe(460);
    await expectFile(await tus.patch(url, 0, 'abc', { 'upload-length': 3 }), 'abc');
  });

  it('counts no byte of a checksummed request that is dropped', async () => {
    const url = await tus.create(bytes.length);
    const patch = openPatch(url, 0, { 'upload-checksum': `sha1 ${digest('sha1', bytes)}` });
    await patch.write(bytes.subarray(0, 9 * MiB));
    patch.drop();
    await expect
      .poll(() => logged.some((line) => line.includes(idOf(url)) && line.includes('refused')), PATIENT)
      .toBe(true);
    expect(await offsetAt(url)).toBe(0);
  });
});

describe('a body with no Content-Length', () => {
  it('is cut off past the declared length, and never finishes the file', async () => {
    const url = await tus.create(16 * MiB);
    expect((await openPatch(url, 0).end(bytes.subarray(0, 16 * MiB + 1))).status).toBe(413);
    expect(await offsetAt(url)).toBe(8 * MiB);
    await expectFile(await tus.patch(url, 8 * MiB, bytes.subarray(8 * MiB, 16 * MiB)), bytes.subarray(0, 16 * MiB));
  });

  it("is cut off past the link's size limit", async () => {
    const guest = await streamingUser(stack, { maxFileSize: 1000 });
    const url = await guest.create(undefined);
    expect((await openPatch(url, 0).end(bytes)).body.code).toBe('too_large');
    expect(await offsetAt(url)).toBe(0);
  });

  it('is cut off past the quota, before the excess is stored', async () => {
    await tus.create(28 * MiB);
    const url = await tus.create(undefined);
    const calls = await callsDuring(stack, async () => {
      expect((await openPatch(url, 0).end(bytes)).body.code).toBe('quota_exceeded');
    });
    expect(calls.filter(({ operation }) => /^(UploadPart|PutObject)$/.test(operation)).length).toBeLessThanOrEqual(1);
    expect(await offsetAt(url)).toBeLessThanOrEqual(12 * MiB);
    expect(await usedBytes()).toBeLessThanOrEqual(40 * MiB);
  });
});

it('frees the place and the quota of a creation whose large chunk is refused', async () => {
  const guest = await streamingUser(stack, { maxFiles: 1 });
  const file = bytes.subarray(0, 9 * MiB);
  const post = (of) =>
    guest.post({ ...CHUNK, 'upload-length': file.length, 'upload-checksum': `md5 ${digest('md5', of)}` }, file);
  expect((await post('other')).status).toBe(460);
  expect(await usedBytes(guest)).toBe(0);
  await expectFile(await post(file), file);
});

describe("an upload's secret", () => {
  const nobody = () => tusAt({ endpoint: stack.apiUrl });

  it('stands in for the token, for that upload alone, and is never logged', async () => {
    const [url, other] = [await tus.create(2), await tus.create(2)];
    const [, base, secret] = /^(.+)\/u\/([\w-]{22,})\/tus\/\w+$/.exec(url);
    expect(base).not.toBe(stack.apiUrl);
    expect((await nobody().head(url.replace(idOf(url), idOf(other)))).status).toBe(404);
    expect((await tus.head(`${base}/tus/${idOf(url)}`)).status).toBe(401);
    for (const path of ['/tus', '/tus/', '/form']) {
      expect((await tus.request('POST', `${base}/u/${secret}${path}`, { 'upload-length': 1 })).status).toBe(404);
    }
    expect((await nobody().patch(url, 1, 'a')).status).toBe(409);
    await expectFile(await nobody().patch(url, 0, 'ab'), 'ab');
    await expect.poll(() => logged.some((line) => line.includes(idOf(url)) && line.includes('ready'))).toBe(true);
    expect(logged.filter((line) => line.includes(secret))).toEqual([]);
  });

  it("is not kept in a concatenation's record, whose repeat gets the same URL", async () => {
    const piece = await tus.partial('ab');
    const { location } = (await tus.join([piece])).headers;
    expect((await tus.join([piece])).headers.location).toBe(location);
    expect((await nobody().head(location)).headers['upload-concat']).toBe(`final;${piece.replace(/\/u\/[^/]+/, '')}`);
  });

  it('ends with the link that the upload was made under', async () => {
    const guest = await streamingUser(stack);
    const url = await guest.create(2);
    await guest.api.ok('DELETE', `/tickets/${guest.ticket.id}`);
    expect(await guest.patch(url, 0, 'ab')).toMatchObject({
      status: 401,
      body: { detail: expect.stringContaining('revoked') },
    });
  });
});

it('answers CORS itself, with credentials for a listed origin and nothing for another', async () => {
  const url = await tus.create(2);
  const asking = { 'access-control-request-method': 'PATCH', 'access-control-request-headers': 'authorization,x-own' };
  const allowed = { 'access-control-allow-origin': ORIGIN, 'access-control-allow-credentials': 'true' };
  expect(await tus.request('OPTIONS', url, { origin: ORIGIN, ...asking })).toMatchObject({
    status: 204,
    headers: { ...allowed, 'access-control-allow-headers': 'authorization,x-own' },
  });
  expect(await tus.patch(url, 1, 'a', { origin: ORIGIN })).toMatchObject({
    status: 409,
    headers: { ...allowed, 'access-control-expose-headers': expect.stringContaining('Upload-Offset') },
  });
  const { headers } = await tus.request('OPTIONS', url, { origin: 'https://other.example.com', ...asking });
  expect(Object.keys(headers).filter((name) => name.startsWith('access-control-'))).toEqual([]);
});

it("no longer leads to a ready file once the upload's time is over", async () => {
  const [ready, open] = [await tus.create(0), await tus.create(1)];
  expect((await tus.request('GET', ready)).status).toBe(302);
  stack.advanceClock(4 * 86_400_000);
  expect([(await tus.request('GET', ready)).status, (await tus.head(open)).status]).toEqual([404, 410]);
});
