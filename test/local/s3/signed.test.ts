import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { createPresignedPost } from '@aws-sdk/s3-presigned-post';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { afterEach, describe, expect, test } from 'vitest';
import { allow, Bucket, digest, newKey, ORIGIN, outcome, useS3 } from './support.js';

const s3 = useS3();
const SHA256 = 'x-amz-checksum-sha256';
const exists = async (Key) => (await outcome(s3.client.headObject({ Bucket, Key }))) === 'ok';

afterEach(() => {
  s3.state.aheadMs = 0;
});

function signPut(input = {}, client = s3.client) {
  const command = new PutObjectCommand({ Bucket, Key: newKey(), ...input });
  return getSignedUrl(client, command, { expiresIn: 60, unhoistableHeaders: new Set([SHA256]) });
}

/** Unlike `fetch`, sends just what it is told to. */
async function rawPut(url, headers, sendBody) {
  const outgoing = request(url, { method: 'PUT', headers, agent: false });
  sendBody(outgoing);
  const [response] = await once(outgoing, 'response');
  const result = await outcome(new Response(await text(response), { status: response.statusCode }));
  outgoing.on('error', () => {}).destroy();
  return result;
}

describe('a signed URL', () => {
  const checksum = { [SHA256]: digest('sha256', 'data') };
  const bound = { ContentLength: 4, ChecksumSHA256: checksum[SHA256] };

  test.each([
    ['the signed bytes', bound, 'data', checksum, 'ok'],
    ['other bytes', bound, 'date', checksum, '400 BadDigest'],
    [
      'other bytes with their own digest',
      bound,
      'date',
      { [SHA256]: digest('sha256', 'date') },
      '403 SignatureDoesNotMatch',
    ],
    ['no checksum header', bound, 'data', {}, '403 SignatureDoesNotMatch'],
    ['another length', { ContentLength: 4 }, 'data!', {}, '403 SignatureDoesNotMatch'],
    ['an unsigned x-amz- header', {}, 'data', checksum, '403 AccessDenied'],
    ['an unsigned content type', {}, 'data', { 'content-type': 'text/html' }, 'ok'],
  ])('with %s', async (_, input, body, headers, expected) => {
    const Key = newKey();
    expect(await outcome(fetch(await signPut({ Key, ...input }), { method: 'PUT', body, headers }))).toBe(expected);
    expect(await exists(Key)).toBe(expected === 'ok');
  });

  test('takes metadata from its query, but no checksum', async () => {
    const address = { Bucket, Key: newKey() };
    const command = new PutObjectCommand({ ...address, Metadata: { a: 'b c' }, ChecksumSHA256: checksum[SHA256] });
    await fetch(await getSignedUrl(s3.client, command), { method: 'PUT', body: 'other' });
    const head = await s3.client.headObject({ ...address, ChecksumMode: 'ENABLED' });
    expect([head.Metadata, head.ChecksumSHA256]).toEqual([{ a: 'b c' }, undefined]);
  });

  test("expires by the runtime's clock, and is needed", async () => {
    const url = await signPut();
    expect(await outcome(fetch(url.split('?')[0], { method: 'PUT', body: 'data' }))).toBe('403 AccessDenied');
    s3.state.aheadMs = 62_000;
    expect(await outcome(fetch(url, { method: 'PUT', body: 'data' }))).toBe('403 AccessDenied');
  });

  test.each([
    ['no length', {}, (out) => out.write('data'), '411 MissingContentLength'],
    ['over 5 GiB', { 'content-length': 5 * 2 ** 30 + 1 }, (out) => out.flushHeaders(), '400 EntityTooLarge'],
    [
      'Expect',
      { expect: '100-continue', 'content-length': 4 },
      (out) => out.on('continue', () => out.end('data')),
      'ok',
    ],
  ])('with %s', async (_, headers, sendBody, expected) => {
    expect(await rawPut(await signPut(), headers, sendBody)).toBe(expected);
  });

  test('lets a refused client finish sending, then read why', async () => {
    const outgoing = request(await signPut({ ContentLength: 1 }), { method: 'PUT', agent: false });
    outgoing.end(Buffer.alloc(32 * 2 ** 20));
    const [[response]] = await Promise.all([once(outgoing, 'response'), once(outgoing, 'finish')]);
    expect(await text(response)).toContain('SignatureDoesNotMatch');
  });
});

describe('a body signed by header', () => {
  const chunked = { 'x-amz-content-sha256': 'STREAMING-UNSIGNED-PAYLOAD-TRAILER', 'x-amz-trailer': SHA256 };
  const ofLength = (length) => ({ ...chunked, 'x-amz-decoded-content-length': String(length) });
  const end = `0\r\n${SHA256}:${digest('sha256', 'data')}\r\n\r\n`;

  test.each([
    ['in chunks', ofLength(4), `1\r\nd\r\n3\r\nata\r\n${end}`, 'ok'],
    ['with a wrong trailer', ofLength(4), `4\r\ndate\r\n${end}`, '400 BadDigest'],
    ['without its trailer', ofLength(4), '4\r\ndata\r\n0\r\n\r\n', '400 MalformedTrailerError'],
    ['shorter than declared', ofLength(5), `4\r\ndata\r\n${end}`, '400 IncompleteBody'],
    ['longer than declared', ofLength(3), `4\r\ndata\r\n${end}`, '400 IncompleteBody'],
    ['cut short', ofLength(4), '4\r\ndata', '400 IncompleteBody'],
    ['in chunks of no declared length', chunked, `4\r\ndata\r\n${end}`, '411 MissingContentLength'],
    [
      'with another hash',
      { 'x-amz-content-sha256': digest('sha256', '', 'hex') },
      'data',
      '400 XAmzContentSHA256Mismatch',
    ],
  ])('%s', async (_, headers, body, expected) => {
    const url = new URL(`/${Bucket}/${newKey()}`, s3.endpoint);
    const signer = await s3.client.config.signer();
    const signed = await signer.sign({ method: 'PUT', path: url.pathname, headers: { host: url.host, ...headers } });
    expect(await rawPut(url, signed.headers, (outgoing) => outgoing.end(body))).toBe(expected);
  });
});

describe('a form', () => {
  const Conditions = [['content-length-range', 3, 5]];
  const checksum = { 'x-amz-checksum-algorithm': 'SHA256', [SHA256]: digest('sha256', 'data') };

  async function prepare({ file = 'data', sent = {}, client = s3.client, ...input }) {
    const { url, fields } = await createPresignedPost(client, {
      Bucket,
      Key: newKey(),
      Expires: 60,
      Conditions,
      ...input,
    });
    const form = new FormData();
    for (const [name, value] of Object.entries({ ...fields, ...sent }))
      if (value !== undefined) form.append(name, value);
    if (file !== null) form.append('file', new Blob([file]), 'né $&.txt');
    form.append('after-the-file', 'ignored');
    return new Request(url, { method: 'POST', body: form });
  }

  test.each([
    ['what its policy allows', {}, 'ok'],
    ['an empty file', { file: '', Conditions: [['content-length-range', 0, 0]] }, 'ok'],
    ['too few bytes', { file: 'da' }, '400 EntityTooSmall'],
    ['too many bytes', { file: Buffer.alloc(8 * 2 ** 20) }, '400 EntityTooLarge'],
    ['no file', { file: null }, '400 InvalidArgument'],
    ['another key', { sent: { key: 'other' } }, '403 AccessDenied'],
    ['a field that no condition covers', { sent: { 'Content-Type': 'text/html' } }, '403 AccessDenied'],
    ['an x-ignore- field', { sent: { 'x-ignore-me': '1' } }, 'ok'],
    [
      'a matching prefix',
      { Conditions: [['starts-with', '$Content-Type', 'a/']], sent: { 'content-type': 'a/b' } },
      'ok',
    ],
    [
      'another prefix',
      { Conditions: [['starts-with', '$Content-Type', 'a/']], sent: { 'content-type': 'b/a' } },
      '403 AccessDenied',
    ],
    ['an unknown condition', { Conditions: [['ends-with', '$key', '']] }, '400 InvalidPolicyDocument'],
    ['another policy', { sent: { Policy: btoa('{}') } }, '403 SignatureDoesNotMatch'],
    ['no policy', { sent: { Policy: undefined } }, '403 AccessDenied'],
    ['an expired policy', { Expires: -2 }, '403 AccessDenied'],
    [
      'too much before the file',
      { sent: { 'x-ignore-me': 'x'.repeat(21_000) } },
      '400 MaxPostPreDataLengthExceededError',
    ],
    ['its checksum', { Fields: checksum }, 'ok'],
    ['bytes other than its checksum', { Fields: checksum, file: 'date' }, '400 BadDigest'],
    ['its checksum left out', { Fields: checksum, sent: { [SHA256]: undefined } }, '403 AccessDenied'],
    ['bytes other than its Content-MD5', { Fields: { 'Content-MD5': digest('md5', 'date') } }, '400 BadDigest'],
  ])('with %s', async (_, input, expected) => {
    const Key = newKey();
    expect(await outcome(fetch(await prepare({ Key, ...input })))).toBe(expected);
    expect(await exists(Key)).toBe(expected === 'ok');
  });

  test('answers 201 with where the file went, and keeps its headers and checksum', async () => {
    const Fields = { ...checksum, success_action_status: '201', 'Content-Type': 'text/plain' };
    // biome-ignore lint/suspicious/noTemplateCurlyInString: S3's own placeholder
    const response = await fetch(await prepare({ Key: 'form/${filename}', Fields }));
    const location = `${s3.endpoint}/${Bucket}/form%2Fn%C3%A9%20%24%26.txt`;
    expect([response.status, response.headers.get('location')]).toEqual([201, location]);
    expect(await response.text()).toContain(
      `<Location>${location}</Location><Bucket>plain</Bucket><Key>form/né $&amp;.txt`,
    );
    const head = await s3.client.headObject({ Bucket, Key: 'form/né $&.txt', ChecksumMode: 'ENABLED' });
    expect(head).toMatchObject({ ContentType: 'text/plain', ChecksumSHA256: checksum[SHA256] });
  });

  test('stores nothing when it ends inside the file', async () => {
    const Key = newKey();
    const whole = await prepare({ Key, file: 'x'.repeat(9000), Conditions: [] });
    const body = (await whole.text()).slice(0, -4000);
    const cut = fetch(whole.url, { method: 'POST', headers: whole.headers, body });
    expect([await outcome(cut), await exists(Key)]).toEqual(['400 MalformedPOSTRequest', false]);
  });

  test("acts under its signer's policy, as does a URL", async () => {
    const client = s3.clientWith([allow('s3:PutObject', `arn:aws:s3:::${Bucket}/tmp/*`)]);
    const attempts = async (Key) => [
      await outcome(fetch(await prepare({ Key, client }))),
      await outcome(fetch(await signPut({ Key }, client), { method: 'PUT', body: 'data' })),
    ];
    expect(await attempts('tmp/a')).toEqual(['ok', 'ok']);
    expect(await attempts('files/a')).toEqual(['403 AccessDenied', '403 AccessDenied']);
    expect(s3.state.calls.slice(-2)).toMatchObject([
      { operation: 'PostObject', caller: 'role', presigned: true, resource: 'files/a', status: 403 },
      { operation: 'PutObject', caller: 'role', presigned: true, resource: 'files/a', status: 403 },
    ]);
  });
});

describe('CORS', () => {
  test.each([
    [ORIGIN, 'PUT', `Content-Type, ${SHA256}`, 200],
    [ORIGIN, 'PUT', 'x-other', 403],
    [ORIGIN, 'DELETE', '', 403],
    ['https://app.example.com.example.net', 'PUT', '', 403],
  ])('a preflight from %s for %s with %j is a %i', async (origin, method, asked, status) => {
    const headers = { origin, 'access-control-request-method': method, 'access-control-request-headers': asked };
    const response = await fetch(await signPut(), { method: 'OPTIONS', headers });
    expect(response.status).toBe(status);
    expect(response.headers.get('access-control-allow-origin')).toBe(status === 200 ? origin : null);
    expect(response.headers.get('access-control-allow-headers')).toBe(status === 200 ? asked.toLowerCase() : null);
  });

  test.each([
    ['data', 200],
    ['refused', 403],
  ])('a page can read the answer to %j', async (body, status) => {
    const response = await fetch(await signPut({ ContentLength: 4 }), {
      method: 'PUT',
      body,
      headers: { origin: ORIGIN },
    });
    const cors = ['allow-origin', 'expose-headers'].map((name) => response.headers.get(`access-control-${name}`));
    expect([response.status, ...cors]).toEqual([status, ORIGIN, 'ETag']);
  });
});
