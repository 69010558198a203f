import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import { GiB, MAX_RELAYED_BYTES } from '../../../protocol/index.js';
import { digest, download, sha256 } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { whileVerifyingIsSlow } from './support.js';
import { CHUNK, encodeMetadata, idOf } from './tus-support.js';
import { useWayIn, WAYS_IN } from './ways-in.js';

describe.each(WAYS_IN)('through %s', (way) => {
  const { stack, isApi, newUser } = useWayIn(way);
  const VERSION = { 'tus-resumable': '1.0.0' };
  let tus;
  beforeEach(async () => {
    tus = await newUser();
  });

  const offsetAt = async (url) => (await tus.head(url)).headers['upload-offset'];
  const textOf = async ({ headers }) => String(await download(headers['upload-file-url']));
  const recordOf = (url) => tus.api.ok('GET', `/uploads/${idOf(url)}`);
  const uploads = async () => (await tus.api.ok('GET', '/uploads')).uploads;

  describe('core', () => {
    it('tells its capabilities to anyone, whatever version they name', async () => {
      for (const path of ['/tus', '/tus/', '/tus/any']) {
        const answer = await tus.request('OPTIONS', tus.endpoint + path, {
          authorization: undefined,
          'tus-resumable': '9',
        });
        expect(answer.status, path).toBe(204);
        expect(answer.headers).toMatchObject({
          'tus-version': '1.0.0',
          'tus-max-size': String(100 * GiB),
          'tus-checksum-algorithm': 'sha1,sha256,md5',
          'tus-extension':
            'creation,creation-with-upload,creation-defer-length,termination,expiration,checksum,concatenation',
        });
      }
    });

    it('takes a file chunk by chunk, and leads to it only once it is ready', async () => {
      const url = await tus.create(11, { filename: 'città.txt' });
      const fresh = { ...VERSION, 'upload-offset': '0', 'upload-length': '11', 'cache-control': 'no-store' };
      expect(await tus.head(url)).toMatchObject({ status: 200, headers: fresh });
      const first = await tus.patch(url, 0, 'hello ');
      expect(first).toMatchObject({ status: 204, headers: { ...VERSION, 'upload-offset': '6' } });
      expect(first.headers['upload-file-url']).toBeUndefined();
      expect((await tus.request('GET', url)).status).toBe(409);

      const last = await tus.patch(url, 6, 'world');
      expect(last).toMatchObject({ status: 204, headers: { 'upload-offset': '11' } });
      expect(await textOf(last)).toBe('hello world');
      const finished = await tus.head(url);
      expect(finished.headers).toMatchObject({ 'upload-offset': '11', 'upload-length': '11' });
      expect(await textOf(finished)).toBe('hello world');
      const got = await tus.request('GET', url, { 'tus-resumable': undefined });
      expect(String(await download(got.headers.location))).toBe('hello world');
      const record = await recordOf(url);
      expect(record).toMatchObject({ status: 'ready', filename: 'città.txt', contentType: 'text/plain' });
      expect(await bucketOf(stack).traces(record.id)).toEqual([record.key]);
    });

    it.each([undefined, '0.2.2', '1.0'])('answers 412 to version %s, and does nothing', async (version) => {
      const url = await tus.create(2);
      const headers = { ...CHUNK, 'tus-resumable': version, 'upload-offset': 0, 'upload-length': 2 };
      const answers = [await tus.post(headers), await tus.patch(url, 0, 'a', headers)];
      for (const method of ['HEAD', 'DELETE']) answers.push(await tus.request(method, url, headers));
      for (const answer of answers)
        expect(answer).toMatchObject({ status: 412, headers: { ...VERSION, 'tus-version': '1.0.0' } });
      expect(await offsetAt(url)).toBe('0');
      expect(await uploads()).toHaveLength(1);
    });

    it('answers 404 with no offset for what is not a tus upload of the caller', async () => {
      const others = await (await newUser()).create(1);
      const { id } = await tus.api.ok('POST', '/uploads', { filename: 'a', size: 1 });
      for (const name of ['nothing', '0'.repeat(32), idOf(others), id]) {
        const url = `${tus.endpoint}/tus/${name}`;
        for (const answer of [await tus.head(url), await tus.patch(url, 0, 'a'), await tus.request('DELETE', url)]) {
          expect(answer).toMatchObject({ status: 404, headers: { ...VERSION, 'cache-control': 'no-store' } });
          expect(answer.headers['upload-offset']).toBeUndefined();
        }
      }
    });

    it.each([
      ['an offset behind', 409, { 'upload-offset': 0 }],
      ['an offset ahead', 409, { 'upload-offset': 3 }],
      ['no offset', 400, { 'upload-offset': undefined }],
      ['a negative offset', 400, { 'upload-offset': -1 }],
      ['a word for an offset', 400, { 'upload-offset': 'two' }],
      ['another type', 415, { 'content-type': 'application/octet-stream' }],
      ['no type', 415, { 'content-type': undefined }],
      ['more than the length', 413, {}, 'cde'],
      ['a new length', 400, { 'upload-length': 5 }],
      ['a wrong checksum', 460, { 'upload-checksum': `sha1 ${digest('sha1', 'xx')}` }],
      ['a digest of the wrong length', 460, { 'upload-checksum': `sha1 ${digest('md5', 'xy')}` }],
      ['an unknown algorithm', 400, { 'upload-checksum': 'crc7 AAAA' }],
      ['a checksum with no value', 400, { 'upload-checksum': 'sha1' }],
    ])('refuses a PATCH with %s as %i, and keeps the upload as it was', async (_, status, headers, bytes = 'xy') => {
      const url = await tus.create(4);
      await tus.patch(url, 0, 'ab');
      expect(await tus.patch(url, 2, bytes, headers)).toMatchObject({ status, headers: VERSION });
      expect(await textOf(await tus.patch(url, 2, 'cd'))).toBe('abcd');
    });

    it('takes an empty PATCH at any time, and no byte after the last', async () => {
      const url = await tus.create(2);
      expect(await tus.patch(url, 0, '')).toMatchObject({ status: 204, headers: { 'upload-offset': '0' } });
      await tus.patch(url, 0, 'ab');
      expect((await tus.patch(url, 0, 'ab')).status).toBe(409);
      expect((await tus.patch(url, 2, 'c')).status).toBe(413);
      expect(await textOf(await tus.patch(url, 2, ''))).toBe('ab');
    });

    if (isApi)
      it('takes the largest chunk, and names chunkSize for one byte more', async () => {
        const bytes = randomBytes(MAX_RELAYED_BYTES + 1);
        const url = await tus.create(bytes.length);
        const refused = await tus.patch(url, 0, bytes);
        expect(refused.status).toBe(413);
        expect(refused.body.detail).toMatch(/Set chunkSize to 4194304.+streaming: true/);
        const { headers } = await tus.fill(url, bytes, MAX_RELAYED_BYTES);
        expect(sha256(await download(headers['upload-file-url']))).toBe(sha256(bytes));
      });

    it('takes a PATCH that is sent as a POST', async () => {
      const headers = { ...CHUNK, 'x-http-method-override': 'PATCH', 'upload-offset': 0 };
      expect(await textOf(await tus.request('POST', await tus.create(2), headers, 'ab'))).toBe('ab');
    });

    it('tells the right offset with a wrong one', async () => {
      const url = await tus.create(3);
      await tus.patch(url, 0, 'ab');
      expect(await tus.patch(url, 1, 'b')).toMatchObject({ status: 409, headers: { 'upload-offset': '2' } });
    });

    // Lambda removes that header on the way to a web function.
    if (isApi)
      it('goes by X-HTTP-Method-Override, not by the method', async () => {
        const url = await tus.create(2);
        const as = (method, at, headers, body) =>
          tus.request('POST', at, { 'x-http-method-override': method, ...headers }, body);
        expect((await as('PATCH', url, { ...CHUNK, 'upload-offset': 0 }, 'a')).status).toBe(204);
        expect(await as('HEAD', url)).toMatchObject({ status: 200, headers: { 'upload-offset': '1' } });
        expect(await as('PUT', url)).toMatchObject({
          status: 405,
          headers: { allow: expect.stringContaining('PATCH') },
        });
        expect((await as('OPTIONS', `${tus.endpoint}/tus`)).status).toBe(204);
        expect((await as('PATCH', `${tus.endpoint}/tus`, { 'upload-length': 1 })).status).toBe(405);
        expect((await as('DELETE', url)).status).toBe(204);
        expect((await tus.head(url)).status).toBe(404);
      });

    it('fails the last PATCH of a file with a wrong checksum, and never shows it as finished', async () => {
      const url = await tus.create(2, { checksum: `sha256 ${sha256('ab')}` });
      expect(await tus.patch(url, 0, 'xy')).toMatchObject({ status: 422, body: { code: 'checksum_mismatch' } });
      for (const answer of [await tus.head(url), await tus.patch(url, 2, ''), await tus.request('GET', url)]) {
        expect([answer.status, answer.headers['upload-offset']]).toEqual([410, undefined]);
      }
      expect(await bucketOf(stack).traces(idOf(url))).toEqual([]);
    });

    it('answers 423, and no offset, for as long as the file is being verified', async () => {
      const url = await tus.create(2);
      await whileVerifyingIsSlow(stack, async () => {
        for (const answer of [await tus.patch(url, 0, 'ab'), await tus.head(url), await tus.request('DELETE', url)]) {
          expect([answer.status, answer.headers['upload-offset']]).toEqual([423, undefined]);
        }
      });
      expect(await textOf(await tus.head(url))).toBe('ab');
    });

    it('no longer shows an upload whose file was deleted', async () => {
      const url = await tus.create(1);
      await tus.patch(url, 0, 'a');
      await tus.api.ok('DELETE', `/uploads/${idOf(url)}/file`);
      expect((await tus.head(url)).status).toBe(404);
    });
  });

  describe('creation', () => {
    it('creates at the endpoint with or without a slash', async () => {
      for (const path of ['/tus', '/tus/']) {
        const answer = await tus.request('POST', tus.endpoint + path, { 'upload-length': 1 });
        expect(answer, path).toMatchObject({ status: 201, headers: VERSION });
        expect(answer.headers.location).toMatch(
          new RegExp(`^${isApi ? tus.endpoint : `${stack.outputs.StreamUrl}/u/[^/]+`}/tus/\\w+$`),
        );
      }
      expect((await tus.request('POST', `${tus.endpoint}/tus/a/b`, { 'upload-length': 1 })).status).toBe(404);
    });

    it('finishes an empty file at once', async () => {
      const created = await tus.post({ 'upload-length': 0 });
      expect(await textOf(created)).toBe('');
      expect((await tus.head(created.headers.location)).headers).toMatchObject({
        'upload-offset': '0',
        'upload-length': '0',
      });
    });

    it.each([
      [400, {}],
      [400, { 'upload-length': -1 }],
      [400, { 'upload-length': '1.5' }],
      [400, { 'upload-length': '' }],
      [400, { 'upload-defer-length': 2 }],
      [400, { 'upload-defer-length': 1, 'upload-length': 1 }],
      [413, { 'upload-length': 100 * GiB + 1 }],
      [413, { 'upload-length': '9223372036854775807' }],
      [400, { 'upload-length': 1, 'upload-metadata': 'a YQ==,a Yg==' }],
      [400, { 'upload-length': 1, 'upload-metadata': 'a not-base64!' }],
      [400, { 'upload-length': 1, 'upload-metadata': encodeMetadata({ size: '2' }) }],
      [400, { 'upload-length': 1, 'upload-concat': 'both' }],
      [415, { 'upload-length': 2, 'content-type': 'text/plain' }, 'a'],
      [413, { 'upload-length': 1, ...CHUNK }, 'ab'],
      [460, { 'upload-length': 2, ...CHUNK, 'upload-checksum': `md5 ${digest('md5', 'b')}` }, 'a'],
    ])('answers %i to %j, and creates nothing', async (status, headers, body = undefined) => {
      expect(await tus.post(headers, body)).toMatchObject({ status, headers: VERSION });
      expect(await uploads()).toEqual([]);
    });

    it('gives metadata back as it was sent, and keeps its values as text', async () => {
      const metadata = { filename: 'a\r\nSet-Cookie: x.pdf', type: 'avatar' };
      const sent = `${encodeMetadata(metadata)},is_confidential,empty ,raw //4=`;
      const url = await tus.create(1, undefined, { 'upload-metadata': sent });
      expect((await tus.head(url)).headers['upload-metadata']).toBe(sent);
      expect(await recordOf(url)).toMatchObject({
        filename: metadata.filename,
        contentType: 'application/pdf',
        metadata: { ...metadata, is_confidential: '', empty: '', raw: '//4=' },
      });
      const without = await tus.create(1, undefined, { 'upload-metadata': '' });
      expect((await tus.head(without)).headers['upload-metadata']).toBeUndefined();
    });

    it.each(['objectName', 'fileName'])('takes the name from %s, and the type from contentType', async (key) => {
      const url = await tus.create(1, { [key]: 'città.dat', contentType: 'text/csv' });
      expect(await recordOf(url)).toMatchObject({ filename: 'città.dat', contentType: 'text/csv' });
    });

    it('takes the first bytes, or all, with the POST', async () => {
      const begun = await tus.post({ ...CHUNK, 'upload-length': 4 }, 'ab');
      expect(begun).toMatchObject({ status: 201, headers: { 'upload-offset': '2' } });
      expect(await textOf(await tus.patch(begun.headers.location, 2, 'cd'))).toBe('abcd');
      expect(await textOf(await tus.post({ ...CHUNK, 'upload-length': 2 }, 'ab'))).toBe('ab');
      expect((await tus.post({ ...CHUNK, 'upload-defer-length': 1 }, 'ab')).headers['upload-offset']).toBe('2');
    });

    it('defers the length until a PATCH gives it, and then holds it', async () => {
      const url = await tus.create(undefined);
      await tus.patch(url, 0, 'ab');
      const open = (await tus.head(url)).headers;
      expect([open['upload-defer-length'], open['upload-length']]).toEqual(['1', undefined]);
      expect((await tus.patch(url, 2, '', { 'upload-length': 1 })).status).toBe(400);
      expect((await tus.patch(url, 2, '', { 'upload-length': 100 * GiB + 1 })).status).toBe(413);
      await tus.patch(url, 2, 'c', { 'upload-length': 4 });
      const known = (await tus.head(url)).headers;
      expect([known['upload-defer-length'], known['upload-length']]).toEqual([undefined, '4']);
      expect((await tus.patch(url, 3, '', { 'upload-length': 3 })).status).toBe(400);
      expect(await textOf(await tus.patch(url, 3, 'd'))).toBe('abcd');
      expect((await tus.patch(url, 4, '', { 'upload-length': 9 })).status).toBe(400);
    });

    it.each(['', 'ab'])('ends a deferred upload of %j with an empty PATCH', async (text) => {
      const url = await tus.create(undefined);
      await tus.patch(url, 0, text);
      expect(await textOf(await tus.patch(url, text.length, '', { 'upload-length': text.length }))).toBe(text);
    });
  });

  it.each(['sha1', 'sha256', 'md5'])('checks a chunk, and the whole file, by %s', async (algorithm) => {
    const url = await tus.create(4, { [algorithm]: digest(algorithm, 'abcd', 'hex') });
    await tus.patch(url, 0, 'ab', { 'upload-checksum': `${algorithm} ${digest(algorithm, 'ab')}` });
    await tus.patch(url, 2, 'cd', { 'upload-checksum': `${algorithm} ${digest(algorithm, 'cd')}` });
    expect((await recordOf(url)).checksum).toEqual({ algorithm, value: digest(algorithm, 'abcd'), verified: true });
  });

  it.each([
    ['an open', 'a'],
    ['a finished', 'ab'],
  ])('terminates %s upload, and frees all that it held', async (_, bytes) => {
    const url = await tus.create(undefined);
    await tus.patch(url, 0, bytes, { 'upload-length': 2 });
    expect(await tus.request('DELETE', url)).toMatchObject({ status: 204, headers: VERSION });
    expect(await bucketOf(stack).traces(idOf(url))).toEqual([]);
    for (const answer of [await tus.head(url), await tus.patch(url, 1, 'b'), await tus.request('DELETE', url)]) {
      expect(answer.status).toBe(404);
    }
  });
});
