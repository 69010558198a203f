import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { MAX_INLINE_SIZE, MiB } from '../../../protocol/index.js';
import { composite, digest, download, send, sha256, signIn, split } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { itNeeds } from '../../support/store-gaps.js';
import { callsDuring } from '../../support/watch.js';

const P = 5 * MiB;
const stack = useStack();
const small = randomBytes(1000);
const large = randomBytes(P + 1000);

function checksumOf(algorithm, bytes, partSize = P) {
  return {
    algorithm,
    value: algorithm === 'sha256-parts' ? composite(split(bytes, partSize)) : digest(algorithm, bytes),
  };
}

function altered(bytes) {
  const copy = Buffer.from(bytes);
  copy[copy.length - 1] ^= 1;
  return copy;
}

const CASES = ['sha256-parts', 'sha256', 'sha1', 'md5'].flatMap((algorithm) => [
  { algorithm, shape: 'one part', bytes: small },
  { algorithm, shape: 'two parts', bytes: large },
]);

describe.each(CASES)('$algorithm over $shape', ({ algorithm, bytes }) => {
  const checksum = checksumOf(algorithm, bytes);

  it.each([
    ['at create', checksum, undefined],
    ['with its value at complete', { algorithm }, checksum],
    ['only at complete', undefined, checksum],
  ])('is verified when given %s', async (_when, atCreate, atComplete) => {
    const api = await signIn(stack);
    const { id } = await api.stage(bytes, { partSize: P, checksum: atCreate });
    const { body } = await api.finish(id, { checksum: atComplete });
    expect(body.checksum).toEqual({ ...checksum, verified: true });
    expect(sha256(await download(body.url))).toBe(sha256(bytes));
  });

  it('rejects other bytes, and keeps nothing of them', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(altered(bytes), { partSize: P, checksum: { algorithm } });
    const answer = await api.finish(id, { checksum });
    expect(answer).toMatchObject({ status: 422, body: { code: 'checksum_mismatch' } });
    expect(answer.body.detail).toContain(checksumOf(algorithm, altered(bytes)).value);
    expect(await api.ok('GET', `/uploads/${id}`)).toMatchObject({ status: 'rejected', checksum: { verified: false } });
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });

  async function sendDamaged(api, method) {
    const parts = split(bytes, P);
    const hashed = algorithm === 'sha256-parts';
    const requests = parts.map((part, index) => ({ partNumber: index + 1, sha256: hashed ? sha256(part) : undefined }));
    const request = { filename: 'a', size: bytes.length, partSize: P, checksum, parts: requests, method };
    const upload = await api.ok('POST', '/uploads', request);
    const responses = await Promise.all(parts.map((part, index) => send(upload.parts[index], altered(part))));
    return { upload, parts, responses };
  }

  it.each(['PUT', 'POST'])('never becomes ready with a byte altered in transit, asking for %s', async (method) => {
    const api = await signIn(stack);
    const { upload } = await sendDamaged(api, method);
    expect(['parts_missing', 'checksum_mismatch']).toContain((await api.finish(upload.id)).body.code);
    expect(await bucketOf(stack).keys(`files/${api.user}/`)).toEqual([]);
  });

  if (bytes === small || algorithm === 'sha256-parts') {
    itNeeds('checksums').each(['PUT', 'POST'])(
      'has S3 refuse the damage, so it can be sent again, asking for %s',
      async (method) => {
        const api = await signIn(stack);
        const { upload, parts, responses } = await sendDamaged(api, method);
        for (const response of responses) expect(response.status).toBe(400);
        await Promise.all(parts.map((part, index) => send(upload.parts[index], part)));
        expect((await api.finish(upload.id)).body.checksum.verified).toBe(true);
      },
    );
  }
});

describe('the bytes that Lambda reads', () => {
  const huge = randomBytes(MAX_INLINE_SIZE + 1);

  itNeeds('interception').each([
    ['none', 'sha256-parts', small],
    ['none', 'sha256-parts', large],
    ['none', 'sha256-parts', huge],
    ['none', 'sha256', small],
    ['none', 'sha1', small],
    ['none', 'md5', small],
    ['none', undefined, large],
    ['all', 'sha256', large],
    ['all', 'sha1', huge],
  ])('are %s for %s (case %#)', async (share, algorithm, bytes) => {
    const api = await signIn(stack);
    const checksum = algorithm && checksumOf(algorithm, bytes);
    const calls = await callsDuring(stack, () => api.upload(bytes, { partSize: P, checksum }));
    expect(calls.some((call) => /Copy/.test(call.operation))).toBe(true);
    expect(calls.reduce((sum, call) => sum + call.bytesRead, 0)).toBe(share === 'all' ? bytes.length : 0);
  });
});

describe('a declaration', () => {
  it('without a value keeps the upload open until the value comes', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(small, { checksum: { algorithm: 'sha256' } });
    expect((await api.finish(id)).body.detail).toMatch(/checksum.value is required/);
    expect((await api.finish(id, { checksum: checksumOf('sha256', small) })).status).toBe(200);
  });

  it('that contradicts an earlier one is refused, before and after the file is ready', async () => {
    const api = await signIn(stack);
    const { id } = await api.stage(small, { checksum: checksumOf('sha256', small) });
    for (let round = 0; round < 2; round++) {
      expect((await api.finish(id, { checksum: checksumOf('sha256', large) })).body.code).toBe('checksum_mismatch');
      expect((await api.finish(id, { checksum: checksumOf('md5', small) })).body.code).toBe('invalid_request');
      expect((await api.finish(id, { size: 1 })).body.code).toBe('size_mismatch');
      expect((await api.finish(id)).status).toBe(200);
    }
  });

  it('that comes too late is not taken for verified', async () => {
    const api = await signIn(stack);
    const { id, checksum } = await api.upload(small);
    expect(checksum.verified).toBe(false);
    expect((await api.finish(id, { checksum: checksumOf('md5', large) })).status).toBe(409);
  });

  it('of sha256-parts with the wrong count is a mismatch', async () => {
    const api = await signIn(stack);
    const checksum = { algorithm: 'sha256-parts', value: composite(split(large, P)).replace(/2$/, '3') };
    const { id } = await api.stage(large, { partSize: P, checksum });
    expect((await api.finish(id)).body.code).toBe('checksum_mismatch');
  });
});
