import { beforeAll, describe, expect, it } from 'vitest';
import { GiB, MAX_JSON_BODY_BYTES } from '../../../protocol/index.js';
import { digest, sha256, signIn } from '../../support/api.js';
import { useStack } from '../../support/stack.js';

const stack = useStack();
let api;
let openId;

beforeAll(async () => {
  api = await signIn(stack);
  openId = (await api.ok('POST', '/uploads', { filename: 'a', size: GiB, checksum: { algorithm: 'sha256-parts' } })).id;
});

async function post(path, body, contentType) {
  const headers = { authorization: `Bearer ${api.token}`, ...(contentType && { 'content-type': contentType }) };
  const response = await fetch(stack.apiUrl + path, { method: 'POST', headers, body: Buffer.from(body) });
  return { status: response.status, type: response.headers.get('content-type'), body: await response.json() };
}

describe('a request gives the clean result', () => {
  const hex = digest('sha256', 'abc', 'hex');
  const clean = { filename: 'città.txt', size: 3, checksum: { algorithm: 'sha256', value: sha256('abc') } };
  const json = (change = {}) => JSON.stringify({ ...clean, ...change });

  it.each([
    ['with a byte-order mark', `\uFEFF${json()}`, 'application/json'],
    ['with a charset and odd letter case', json(), 'Application/JSON; Charset=UTF-8'],
    ['as curl -d sends it', json(), 'application/x-www-form-urlencoded'],
    ['with no type', json(), undefined],
    ['as UTF-16 with its mark', Buffer.from(`\uFEFF${json()}`, 'utf16le'), 'application/octet-stream'],
    ['with CRLF and a last line end', `${JSON.stringify(clean, null, 2).replaceAll('\n', '\r\n')}\r\n`, 'text/plain'],
    ['with null for missing fields', json({ contentType: null, metadata: null, parts: null, requestId: null })],
    ['with numbers as strings', json({ size: '3', partSize: '8388608', parts: [{ partNumber: '1' }] })],
    ['with SHA-256 and upper-case hex', json({ checksum: { algorithm: 'SHA-256', value: hex.toUpperCase() } })],
    ['with URL-safe base64', json({ checksum: { algorithm: 'sha256', value: digest('sha256', 'abc', 'base64url') } })],
    ['with other spellings', json({ filename: undefined, file_name: 'città.txt', content_type: 'Text/Plain' })],
    ['with fields that are not its to set', json({ key: 'files/x', owner: 'x', status: 'ready' })],
  ])('%s', async (_name, body, type = 'application/json') => {
    const answer = await post('/uploads', body, _name === 'with no type' ? undefined : type);
    expect(answer).toMatchObject({ status: 201, body: { ...clean, contentType: 'text/plain', status: 'uploading' } });
  });

  it('with a Windows path as the name', async () => {
    const filename = 'C:\\fakepath\\My Report.pdf';
    const upload = await api.upload(Buffer.from('x'), { filename });
    expect(upload).toMatchObject({ filename, contentType: 'application/pdf' });
    expect(upload.key).toMatch(/\/My_Report\.pdf$/);
    expect((await fetch(upload.url)).headers.get('content-disposition')).toBe('attachment; filename="My Report.pdf"');
  });
});

describe('a refusal names its cause', () => {
  const create = (change) => ['/uploads', JSON.stringify({ filename: 'a', ...change })];
  const sign = (...parts) => ['/uploads/{id}/parts', JSON.stringify({ parts })];
  const many = (count, entry) => Array.from({ length: count }, () => entry);
  const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
  const part = { partNumber: 1, sha256: sha256('') };

  it.each([
    [/not valid JSON/, '/uploads', '{"filename": "a",}'],
    [/not valid JSON/, '/uploads', 'filename=a'],
    [/not valid UTF-8/, '/uploads', Buffer.from('{"filename":"città"}', 'latin1')],
    [/not valid UTF-8/, '/uploads', Buffer.from('{"filename":"a"}', 'utf16le')],
    [/The body must be an object; received a list/, '/uploads', '[]'],
    [/filename is required/, '/uploads', ''],
    [/filename must not be empty/, ...create({ filename: ' ' })],
    [/filename must be a string; received 5/, ...create({ filename: 5 })],
    [/filename must be valid Unicode/, ...create({ filename: '\ud800' })],
    [/filename may have at most 1024 bytes.*received 1026/, ...create({ filename: 'é'.repeat(513) })],
    [/filename is given twice/, ...create({ fileName: 'b' })],
    [/size must be at least 0; received -1/, ...create({ size: -1 })],
    [/size must be a whole number; received 1.5/, ...create({ size: 1.5 })],
    [/size must be a number; received "1,024"/, ...create({ size: '1,024' })],
    [/size must be a number; received ""/, ...create({ size: '' })],
    [/contentType must be a media type/, ...create({ contentType: 'text/html\r\nX: y' })],
    [/metadata must be an object; received a list/, ...create({ metadata: [1] })],
    [/metadata may have at most 8192 bytes.*received 8200/, ...create({ metadata: { a: 'x'.repeat(8192) } })],
    [/nested at most 32/, '/uploads', `{"filename":"a","metadata":${nested(100_000)}}`],
    [/number that is too large/, '/uploads', '{"filename":"a","metadata":{"a":1e999}}'],
    [/checksum must be an object/, ...create({ checksum: sha256('') })],
    [
      /checksum.algorithm must be one of .*sha256-parts.*received "crc32"/,
      ...create({ checksum: { algorithm: 'crc32' } }),
    ],
    [/checksum.value must be the 16 bytes of a md5/, ...create({ checksum: { algorithm: 'md5', value: sha256('') } })],
    [/must end in -N/, ...create({ checksum: { algorithm: 'sha256-parts', value: sha256('') } })],
    [/"sha256" is not a field here/, ...create({ sha256: sha256('') })],
    [/deduplicate needs size and checksum.value/, ...create({ deduplicate: true })],
    [/parts must not be empty/, ...sign()],
    [/parts may have at most 100 entries; received 101/, ...sign(...many(101, part))],
    [/parts.0.partNumber must be at least 1; received 0/, ...sign({ partNumber: 0 })],
    [/parts.1.partNumber must be at most 10000/, ...sign(part, { partNumber: 10_001 })],
    [/partNumber may be at most 128 for this upload; received 129/, ...sign({ ...part, partNumber: 129 })],
    [/has 8388608 bytes; received size 5/, ...sign({ ...part, size: 5 })],
    [/sha256 of part 1 is required/, ...sign({ partNumber: 1 })],
    [
      /parts may have at most 10000/,
      '/uploads/{id}/complete',
      JSON.stringify({ parts: many(10_001, { partNumber: 1 }) }),
    ],
    [/uploads may have at most 100 entries/, '/batch/create', JSON.stringify({ uploads: many(101, {}) })],
    [/uploads may have at most 100 entries/, '/batch/complete', JSON.stringify({ uploads: many(101, {}) })],
    [/expiresIn must be at most 2592000/, '/tickets', '{"expiresIn":"31d"}'],
    [/allowedTypes.0 must be like image/, '/tickets', '{"expiresIn":60,"allowedTypes":["png"]}'],
    [/"maxSize" is not a field here/, '/tickets', '{"expiresIn":60,"maxSize":5}'],
  ])('%s (case %#)', async (detail, path, body) => {
    expect(await post(path.replace('{id}', openId), body, 'application/json')).toMatchObject({
      status: 400,
      type: 'application/problem+json',
      body: { status: 400, code: 'invalid_request', detail: expect.stringMatching(detail) },
    });
  });

  it.each([
    [/at most 107374182400 bytes \(100 GiB\); received 107374182401/, ...create({ size: 100 * GiB + 1 })],
    [/body may have at most 2097152 bytes/, '/uploads', ' '.repeat(MAX_JSON_BODY_BYTES + 1)],
  ])('%s', async (detail, path, body) => {
    const answer = await post(path, body, 'application/json');
    expect(answer).toMatchObject({ status: 413, body: { code: 'too_large', detail: expect.stringMatching(detail) } });
  });

  it.each([
    ['/uploads?limit=201', /limit must be at most 200/],
    ['/uploads?status=done', /status must be one of/],
    ['/uploads?cursor=%00', /cursor must be one that this route gave/],
    ['/uploads/{id}/parts?cursor=-1', /cursor must be one that this route gave/],
  ])('GET %s', async (path, detail) => {
    const answer = await api.call('GET', path.replace('{id}', openId));
    expect(answer).toMatchObject({ status: 400, body: { detail: expect.stringMatching(detail) } });
  });

  it('for the entries of a batch that ask for too many parts together', async () => {
    const parts = Array.from({ length: 100 }, (_, index) => ({ partNumber: index + 1 }));
    const { results } = await api.ok('POST', '/batch/create', {
      uploads: many(11, { filename: 'a', size: GiB, parts }),
    });
    expect(results.map((result) => result.upload?.parts.length ?? result.error.detail)).toEqual([
      ...many(10, 100),
      'A batch may ask for at most 1000 parts.',
    ]);
  });
});
