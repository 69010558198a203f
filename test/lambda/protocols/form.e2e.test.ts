import { randomBytes } from 'node:crypto';
import { beforeEach, expect, it } from 'vitest';
import { MAX_RELAYED_BYTES } from '../../../protocol/index.js';
import { digest, download, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';

const stack = useStack({ context: { protocols: 'form' } });
let api;
beforeEach(async () => {
  api = await signIn(stack);
});

async function request(method, path, body, headers = {}) {
  const response = await fetch(stack.apiUrl + path, {
    method,
    body,
    headers: { authorization: `Bearer ${api.token}`, ...headers },
  });
  return { status: response.status, body: await response.json() };
}

function formOf(...entries) {
  const form = new FormData();
  for (const [name, value] of entries) form.append(name, value);
  return form;
}

const post = (...entries) => request('POST', '/form', formOf(...entries));
const uploads = async () => (await api.ok('GET', '/uploads')).uploads;
const textOf = async ({ url }) => String(await download(url));

it('has only the routes and functions of the protocols that are switched on', async () => {
  for (const path of ['/tus', '/s3/multipart']) expect((await api.call('POST', path)).status).toBe(404);
  for (const id of ['Tus', 'Companion']) await expect(async () => stack.invoke(id)).rejects.toThrow(id);
});

it('takes several files under any field names, and the other fields as metadata', async () => {
  const bytes = randomBytes(100_000);
  const { status, body } = await post(
    ['tag', 'a'],
    ['photo', new File([bytes], 'تقرير "1" 50%.bin')],
    ['files[]', new File(['two'], 'b.dat', { type: 'text/csv' })],
    ['files[]', new File([], 'empty.txt')],
    ['tag', 'é'],
    ['__proto__', 'x'],
  );
  expect(status).toBe(200);
  expect(body.uploads).toMatchObject([
    { status: 'ready', filename: 'تقرير "1" 50%.bin', size: 100_000 },
    { status: 'ready', filename: 'b.dat', contentType: 'text/csv' },
    { status: 'ready', filename: 'empty.txt', contentType: 'text/plain', size: 0 },
  ]);
  for (const { id, key, metadata } of body.uploads) {
    expect(Object.entries(metadata)).toEqual([
      ['tag', ['a', 'é']],
      ['__proto__', 'x'],
    ]);
    expect(await bucketOf(stack).traces(id)).toEqual([key]);
  }
  expect(sha256(await download(body.url))).toBe(sha256(bytes));
  expect(await textOf(body.uploads[1])).toBe('two');
});

it.each([
  ['/form/citt%C3%A0.txt', {}, 'città.txt'],
  ['/form?filename=a+b.txt', {}, 'a b.txt'],
  ['/form', { 'content-disposition': "attachment; filename*=UTF-8''%C3%B6.txt" }, 'ö.txt'],
  ['/form', { 'content-type': 'application/x-www-form-urlencoded' }, 'upload'],
])('takes a raw PUT to %s with %j', async (path, headers, filename) => {
  const bytes = randomBytes(1000);
  const { body } = await request('PUT', path, bytes, headers);
  expect(body).toMatchObject({ status: 'ready', filename });
  expect(sha256(await download(body.url))).toBe(sha256(bytes));
});

it('refuses text that the gateway has altered, rather than store other bytes', async () => {
  const headers = { 'content-type': 'text/plain' };
  expect(await textOf((await request('PUT', '/form/a.txt', 'città', headers)).body)).toBe('città');
  const { status, body } = await request('PUT', '/form/a.txt', Buffer.from('città', 'latin1'), headers);
  expect([status, body.detail]).toEqual([400, expect.stringContaining('application/octet-stream')]);
});

it('honours Content-MD5 of a raw body, of a whole form and of its only file', async () => {
  const encoded = new Response(formOf(['file', new File(['abc'], 'a.txt')]));
  const type = { 'content-type': encoded.headers.get('content-type') };
  const form = Buffer.from(await encoded.arrayBuffer());
  for (const [method, body, headers, hashed] of [
    ['PUT', Buffer.from('abc'), {}, 'abc'],
    ['POST', form, type, form],
    ['POST', form, type, 'abc'],
  ]) {
    const withMd5 = (of) => request(method, '/form', body, { ...headers, 'content-md5': digest('md5', of) });
    expect(await withMd5('other')).toMatchObject({ status: 422, body: { code: 'checksum_mismatch' } });
    expect((await withMd5(hashed)).body.checksum).toEqual({
      algorithm: 'md5',
      value: digest('md5', 'abc'),
      verified: true,
    });
  }
  expect(await uploads()).toHaveLength(3);
});

it("honours each part's own Content-MD5, and goes by the name where a part has no type", async () => {
  const part = (name, text, hashed) =>
    `--b\r\nContent-Disposition: form-data; name="f"; filename="${name}"\r\nContent-MD5: ${digest('md5', hashed)}\r\n\r\n${text}\r\n`;
  const send = (...parts) =>
    request('POST', '/form', `${parts.join('')}--b--`, { 'content-type': 'multipart/form-data; boundary="b"' });
  expect((await send(part('a.csv', 'a', 'a'), part('b.json', 'a', 'other'))).status).toBe(422);
  expect(await uploads()).toEqual([]);
  expect((await send(part('a.csv', 'a', 'a'), part('b.json', '1', '1'))).body.uploads).toMatchObject([
    { contentType: 'text/csv', checksum: { value: digest('md5', 'a'), verified: true } },
    { contentType: 'application/json', checksum: { value: digest('md5', '1'), verified: true } },
  ]);
});

it('enforces a checksum or size among the fields', async () => {
  const file = ['file', new File(['abc'], 'a.txt')];
  expect((await post(['sha256', sha256('abc')], file)).body.checksum.verified).toBe(true);
  expect((await post(['sha256', sha256('abd')], file)).body.code).toBe('checksum_mismatch');
  expect((await post(['size', '4'], file)).body.code).toBe('size_mismatch');
  expect((await post(['sha256', sha256('abc')], file, file)).status).toBe(400);
  expect(await bucketOf(stack).keys(`files/${api.user}/`)).toHaveLength(1);
});

it('takes a file at the limit, and names the limit for one byte more', async () => {
  const bytes = randomBytes(MAX_RELAYED_BYTES + 1);
  const refused = await post(['file', new File([bytes], 'a.bin')]);
  expect([refused.status, refused.body.detail]).toEqual([413, expect.stringContaining(`${MAX_RELAYED_BYTES} bytes`)]);
  expect(refused.body.detail).toMatch(/tus.+streaming: true/);
  const { body } = await post(['file', new File([bytes.subarray(1)], 'a.bin')]);
  expect(sha256(await download(body.url))).toBe(sha256(bytes.subarray(1)));
});

it.each(['image/*', '*/*', 'multipart/form-data'])("goes by a photo's name where it is labelled %s", async (type) => {
  expect((await post(['file', new File(['a'], 'a.jpg', { type })])).body.contentType).toBe('image/jpeg');
});

it('keeps a field called kind as metadata, on a stack without kinds', async () => {
  const { body } = await post(['kind', 'a'], ['kind', 'b'], ['file', new File(['a'], 'a.txt')]);
  expect([body.kind, body.metadata]).toEqual([undefined, { kind: ['a', 'b'] }]);
});

it('reads Latin-1 by its charset, and otherwise names the cause', async () => {
  const form = Buffer.from(
    '--b\r\nContent-Disposition: form-data; name=f; filename="café"\r\n\r\na\r\n--b--',
    'latin1',
  );
  const send = (more) => request('POST', '/form', form, { 'content-type': `multipart/form-data; boundary=b${more}` });
  expect((await send('; charset=ISO-8859-1')).body.filename).toBe('café');
  for (const { status, body } of [await send(''), await request('PUT', '/form?filename=caf%E9', 'a')]) {
    expect([status, body.detail]).toEqual([400, expect.stringContaining('UTF-8')]);
  }
});

it('takes an event whose absent values are null', async () => {
  const event = {
    routeKey: 'PUT /form',
    pathParameters: null,
    rawQueryString: null,
    body: null,
    headers: {},
    requestContext: { authorizer: { jwt: { claims: { sub: api.user } } } },
  };
  expect(await stack.invoke('Form', event)).toMatchObject({ statusCode: 200 });
});

const PART = '--b\r\nContent-Disposition: form-data; name="f"; filename="a.txt"\r\n\r\nabc';
it.each([
  ['only fields', formOf(['a', 'b']), undefined, 'no file'],
  ['nothing', undefined, undefined, 'no file'],
  ['no enctype', new URLSearchParams({ file: 'a.txt' }), undefined, 'enctype'],
  ['no boundary', `${PART}\r\n--b--\r\n`, 'multipart/form-data', 'cannot be read'],
  ['its end cut off', PART, 'multipart/form-data; boundary=b', 'cannot be read'],
  ['its second file cut off', `${PART}\r\n${PART}`, 'multipart/form-data; boundary=b', 'cannot be read'],
  ['no content', '', 'multipart/form-data; boundary=b', 'form'],
  ['101 files', formOf(...Array(101).fill(['f', new File(['a'], 'a')])), undefined, '100 files'],
])('refuses a form with %s, and keeps nothing', async (_, body, type, words) => {
  const answer = await request('POST', '/form', body, type && { 'content-type': type });
  expect([answer.status, answer.body.detail]).toEqual([400, expect.stringContaining(words)]);
  expect(await uploads()).toEqual([]);
});
