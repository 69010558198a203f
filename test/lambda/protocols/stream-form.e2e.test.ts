import { randomBytes } from 'node:crypto';
import { CfnOutput, Size, Stack } from 'aws-cdk-lib';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../../lib/index.js';
import { MiB } from '../../../protocol/index.js';
import { digest, download, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { openRequest, streamingUser } from './stream-support.js';
import { uploadBy, WAY_NAMES } from './support.js';
import { idOf, tusUser } from './tus-support.js';

const POLICY = `exports.handler = async ({ metadata }) => ({ allow: metadata.project !== 'closed' });`;
const INSPECT = `exports.handler = async ({ filename }) =>
  filename === 'blurred.txt' ? { accept: false, message: 'Too blurred.' } : { accept: true };`;

const stack = useStack({
  defineStack(app) {
    const own = new Stack(app, 'Forms');
    const inline = (id, code) =>
      new LambdaFunction(own, id, {
        runtime: Runtime.NODEJS_22_X,
        handler: 'index.handler',
        code: Code.fromInline(code),
      });
    const uploads = new DirectUploads(own, 'Uploads', {
      streaming: true,
      quota: Size.mebibytes(20),
      policy: inline('Policy', POLICY),
      kinds: { video: {}, note: { maxFileSize: Size.mebibytes(1), inspect: inline('Inspect', INSPECT) } },
    });
    new CfnOutput(own, 'ApiUrl', { value: uploads.url });
    return own;
  },
});
const bytes = randomBytes(12 * MiB);
const large = (size = 5 * MiB) => ['file', new File([bytes.subarray(0, size)], 'large.bin')];

async function post({ ticket }, ...entries) {
  const body = new FormData();
  for (const [name, value] of entries) body.append(name, value);
  const response = await fetch(`${ticket.streamEndpoint}/form`, { method: 'POST', body });
  return { status: response.status, body: await response.json() };
}

const usedBytes = async ({ api }) => (await api.ok('GET', '/usage')).usedBytes;
const temporary = async () => [...(await bucketOf(stack).keys('tmp/')), ...(await bucketOf(stack).multipartKeys())];

describe('a form on the web function', () => {
  it('takes large and small files, with the fields that follow them, and charges each once', async () => {
    const guest = await streamingUser(stack, { maxFiles: 3 });
    const small = ['file', new File(['abc'], 'a.txt')];
    const { body } = await post(guest, large(12 * MiB), small, large(), ['kind', 'video'], ['project', 'é']);
    const common = { status: 'ready', kind: 'video', metadata: { project: 'é' } };
    expect(body).toMatchObject({ uploads: [12 * MiB, 3, 5 * MiB].map((size) => ({ ...common, size })) });
    expect(sha256(await download(body.url))).toBe(sha256(bytes));
    expect(sha256(await download(body.uploads[2].url))).toBe(sha256(bytes.subarray(0, 5 * MiB)));
    await stack.idle();
    expect([await usedBytes(guest), await temporary()]).toEqual([17 * MiB + 3, []]);
    expect((await guest.api.ok('GET', '/uploads')).uploads).toHaveLength(3);
  });

  it('takes a large raw PUT, and checks its Content-MD5', async () => {
    const { ticket } = await streamingUser(stack, { maxFiles: 1 });
    const body = bytes.subarray(0, 5 * MiB);
    const url = `${ticket.streamEndpoint}/form/citt%C3%A0.bin?kind=video`;
    const put = (of) => fetch(url, { method: 'PUT', body, headers: { 'content-md5': digest('md5', of) } });
    expect((await put('other')).status).toBe(422);
    expect(await (await put(body)).json()).toMatchObject({ filename: 'città.bin', checksum: { verified: true } });
  });

  it.each([
    [
      'a wrong checksum',
      'checksum_mismatch',
      [
        ['kind', 'video'],
        ['sha256', sha256('other')],
      ],
    ],
    ['a kind that is smaller', 'too_large', [['kind', 'note']]],
    ['no kind', 'invalid_request', []],
    [
      'a field that the policy refuses',
      'forbidden',
      [
        ['kind', 'video'],
        ['project', 'closed'],
      ],
    ],
    ['more files than the quota holds', 'quota_exceeded', [['kind', 'video'], large(12 * MiB), large()]],
  ])('keeps nothing of a large file that is followed by %s', async (_, code, entries) => {
    const guest = await streamingUser(stack);
    expect((await post(guest, large(), ...entries)).body.code).toBe(code);
    await stack.idle();
    expect([await usedBytes(guest), await temporary()]).toEqual([0, []]);
    expect(await bucketOf(stack).keys(`files/${guest.api.user}/`)).toEqual([]);
  });

  it('keeps nothing when the connection drops', async () => {
    const guest = await streamingUser(stack);
    const type = { 'content-type': 'multipart/form-data; boundary=bound' };
    const request = openRequest('POST', `${guest.ticket.streamEndpoint}/form`, type);
    await request.write('--bound\r\nContent-Disposition: form-data; name=f; filename=a.bin\r\n\r\n');
    await request.write(bytes);
    await expect.poll(() => usedBytes(guest), { timeout: 30_000 }).toBeGreaterThan(0);
    request.drop();
    await expect.poll(async () => [await usedBytes(guest), await temporary()], { timeout: 30_000 }).toEqual([0, []]);
  });
});

it.each(WAY_NAMES.filter((way) => way !== 'api'))('%s names its kind in the metadata', async (way) => {
  const api = await signIn(stack);
  expect(await uploadBy(way, api, 'a.txt', 'ab', { kind: 'note' })).toMatchObject({ status: 'ready', kind: 'note' });
  expect(await uploadBy(way, api, 'a.txt', 'ab')).toBe('invalid_request');
  expect(await uploadBy(way, api, 'a.txt', 'ab', { kind: 'other' })).toBe('invalid_request');
});

it("passes on the owner's reason for refusing a file", async () => {
  const guest = await streamingUser(stack);
  const { api } = guest;
  const metadata = { filename: 'blurred.txt', kind: 'note' };
  const { uploadId } = await api.ok('POST', '/s3/multipart', metadata);
  await fetch((await api.ok('GET', `/s3/multipart/${uploadId}/1`)).url, { method: 'PUT', body: 'a' });
  for (const answer of [
    await api.call('POST', `/s3/multipart/${uploadId}/complete`, { parts: [{ PartNumber: 1 }] }),
    await guest.patch(await guest.create(1, metadata), 0, 'a'),
    await post(guest, ['kind', 'note'], ['file', new File(['a'], 'blurred.txt')]),
  ]) {
    expect(answer).toMatchObject({ status: 422, body: { code: 'content_rejected', message: 'Too blurred.' } });
  }
});

it('does not let tus terminate a locked file', async () => {
  const tus = await tusUser(stack);
  const url = await tus.create(1, { kind: 'video' });
  await tus.patch(url, 0, 'a');
  await stack.invoke('Manage', { action: 'claim', id: idOf(url), lock: true });
  for (const at of [url, `${stack.apiUrl}/tus/${idOf(url)}`])
    expect((await tus.request('DELETE', at)).status).toBe(403);
  expect((await tus.request('GET', url)).status).toBe(302);
});
