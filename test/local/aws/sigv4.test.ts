import { createHash, createHmac } from 'node:crypto';
import { SignatureV4 } from '@smithy/signature-v4';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AuthError, authenticate } from '../../../local/aws/sigv4.js';

const now = Date.UTC(2026, 0, 31, 23, 59, 30);
const principal = {
  name: 'role',
  accessKeyId: 'KEY',
  secretAccessKey: 'secret',
  sessionToken: 'a+b/c=',
  statements: [],
};
const findPrincipal = (id) => (id === principal.accessKeyId ? principal : undefined);

class Sha256 {
  constructor(secret) {
    this.hash = secret ? createHmac('sha256', secret) : createHash('sha256');
  }
  update(data) {
    this.hash.update(data);
  }
  async digest() {
    return this.hash.digest();
  }
}

const encodeStrictly = (text) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

/** Signs with the SDK's own signer. */
async function sign({ service = 's3', presigned = false, key = 'k', query = {}, note = 'n', body = '', ...rest } = {}) {
  const signer = new SignatureV4({
    service,
    region: rest.region ?? 'eu-west-1',
    credentials: { ...principal, ...rest.credentials },
    sha256: Sha256,
    uriEscapePath: service !== 's3',
  });
  const path = `/bucket/${encodeStrictly(key).replaceAll('%2F', '/')}`;
  const headers = { host: '127.0.0.1:1', 'x-note': note };
  if (presigned) headers['X-Amz-Content-Sha256'] = 'UNSIGNED-PAYLOAD';
  const request = { method: 'PUT', protocol: 'http:', hostname: '127.0.0.1', path, query, headers, body };
  const options = { signingDate: new Date(now), expiresIn: 60 };
  return { ...(await (presigned ? signer.presign(request, options) : signer.sign(request, options))), service };
}

/** The signer's name, or the code of the refusal. The query is encoded as a form, unlike the signer's. */
function check({ method, path, query, headers, service, body }, laterMs = 0) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const received = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value.trim()]);
  const request = {
    method,
    url: `${path}?${new URLSearchParams(pairs)}`,
    headers: Object.fromEntries(received),
    headersDistinct: Object.fromEntries(received.map(([name, value]) => [name, [value]])),
  };
  const options = { findPrincipal, service, region: 'eu-west-1', now: now + laterMs };
  try {
    return authenticate(request, { ...options, body: service === 's3' ? undefined : Buffer.from(body) }).name;
  } catch (error) {
    if (error instanceof AuthError) return error.code;
    throw error;
  }
}

const oddText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(..."a-+ %/.&=?#*'~", '..', '%2F', 'é') }),
);
const requests = fc.record({
  presigned: fc.boolean(),
  key: oddText,
  query: fc.dictionary(
    oddText.map((name) => `q${name}`),
    fc.oneof(oddText, fc.array(oddText, { minLength: 2, maxLength: 3 })),
    { maxKeys: 4 },
  ),
  note: fc.string({ unit: fc.constantFrom(...'a ,;:"\t') }),
  body: fc.string(),
});

test('accepts whatever the SDK signs', () =>
  fc.assert(
    fc.asyncProperty(requests, async (input) => {
      expect(check(await sign(input))).toBe('role');
    }),
    { numRuns: 500 },
  ));

test('refuses a change to any one character of a signed request', () =>
  fc.assert(
    fc.asyncProperty(requests, fc.nat(), async (input, position) => {
      const signed = await sign(input);
      const change = (text) => {
        const at = position % (text.length || 1);
        return `${text.slice(0, at)}${text[at] === '7' ? '8' : '7'}${text.slice(at + 1)}`;
      };
      const changesTo = (part) =>
        Object.entries(signed[part]).map(([name, value]) => ({
          [part]: { ...signed[part], [name]: change([value].flat()[0]) },
        }));
      const changes = [
        { method: 'DELETE' },
        { path: change(signed.path) },
        { query: { ...signed.query, added: '' } },
        { headers: { ...signed.headers, 'x-amz-meta-added': '1' } },
        ...changesTo('query'),
        ...changesTo('headers'),
      ];
      expect(changes.filter((changed) => check({ ...signed, ...changed }) === 'role')).toEqual([]);
    }),
  ));

test.each([
  ['a header 15 minutes old', {}, 900_000, 'role'],
  ['an older header', {}, 901_000, 'RequestTimeTooSkewed'],
  ['a header from the future', {}, -901_000, 'RequestTimeTooSkewed'],
  ['a URL in its last second', { presigned: true }, 60_000, 'role'],
  ['an expired URL', { presigned: true }, 61_000, 'AccessDenied'],
  ['a URL from the future', { presigned: true }, -901_000, 'AccessDenied'],
  ['another region', { region: 'us-east-1' }, 0, 'AuthorizationHeaderMalformed'],
  ['another secret', { credentials: { secretAccessKey: 'other' } }, 0, 'SignatureDoesNotMatch'],
  ['an unknown key', { credentials: { accessKeyId: 'OTHER' } }, 0, 'InvalidAccessKeyId'],
  ['no session token', { credentials: { sessionToken: undefined } }, 0, 'InvalidAccessKeyId'],
  ['another session token', { credentials: { sessionToken: 'other' } }, 0, 'InvalidToken'],
])('%s', async (_, input, laterMs, expected) => {
  expect(check(await sign(input), laterMs)).toBe(expected);
});

describe('for a JSON service', () => {
  const input = { service: 'lambda', key: 'arn:aws:lambda:f n', body: '{"a":1}' };

  test('accepts a path that is encoded twice', async () => {
    expect(check(await sign(input))).toBe('role');
  });

  test.each([
    [{ body: '{"a":2}' }, 'InvalidSignatureException'],
    [{ service: 'sqs' }, 'IncompleteSignatureException'],
    [{ headers: {} }, 'MissingAuthenticationTokenException'],
  ])('refuses %j', async (changed, code) => {
    expect(check({ ...(await sign(input)), ...changed })).toBe(code);
  });
});
