import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { apiAt, download, send, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';

const logs = [];
const stack = useStack({ onLog: ({ text }) => logs.push(text) });
const ORIGIN = 'https://app.example.com';
const TUS = { 'tus-resumable': '1.0.0' };

/** From the template, so that a new route cannot be missed. */
function routes() {
  return Object.values(stack.template.Resources)
    .filter((resource) => resource.Type === 'AWS::ApiGatewayV2::Route')
    .map(({ Properties }) => {
      const [method, path] = Properties.RouteKey.split(' ');
      return { key: Properties.RouteKey, method, path, underTicket: path.startsWith('/t/') };
    });
}

const guarded = () => routes().filter(({ method }) => method !== 'OPTIONS');

describe('every route', () => {
  let alice;
  let ids;

  function request({ method, path }, { token, ticket = 'none', headers } = {}) {
    const id = path.includes('/tus/') ? ids.tus : path.includes('/tickets/') ? ids.ticket : ids.upload;
    const values = { id, ticket, partNumber: 1, filename: 'a.txt' };
    const query = path.endsWith('/batch') ? '?partNumbers=1' : '';
    return fetch(stack.apiUrl + path.replace(/\{(\w+)\+?\}/g, (_, name) => values[name]) + query, {
      method,
      redirect: 'manual',
      headers: { ...TUS, origin: ORIGIN, ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: method === 'POST' ? '{"parts":[{"partNumber":1}]}' : undefined,
    });
  }

  async function unexpected(list, options, status) {
    const found = [];
    for (const route of list) {
      const response = await request(route, options);
      await response.arrayBuffer();
      if (response.status !== status) found.push(`${route.key}: ${response.status}`);
    }
    expect(list.length).toBeGreaterThan(10);
    return found;
  }

  async function newTicket(api, expiresIn = 3600) {
    const { id, endpoint } = await api.ok('POST', '/tickets', { expiresIn });
    return { id, ticket: endpoint.split('/').at(-1) };
  }

  beforeAll(async () => {
    alice = await signIn(stack);
    const tus = await alice.call('POST', '/tus', undefined, { ...TUS, 'upload-length': '10' });
    ids = {
      upload: (await alice.ok('POST', '/uploads', { filename: 'a', size: 20 * MiB })).id,
      tus: tus.headers.get('location').split('/').at(-1),
      ticket: (await newTicket(alice)).id,
    };
  });

  it.each([
    ['no token', () => undefined],
    ['an expired token', () => stack.token(alice.user, { expiresInSeconds: -60 })],
    ["another issuer's token", () => stack.token(alice.user, { issuer: 'https://issuer.example.com' })],
    ["another audience's token", () => stack.token(alice.user, { audience: 'other' })],
    ['an unsigned token', () => `${Buffer.from('{"alg":"none"}').toString('base64url')}.${alice.token.split('.')[1]}.`],
  ])('refuses %s', async (_name, makeToken) => {
    expect(await unexpected(guarded(), { token: await makeToken() }, 401)).toEqual([]);
  });

  it("under a ticket refuses one that is made up, revoked or expired, or a ticket's id, whatever the token", async () => {
    const [revoked, expired] = [await newTicket(alice), await newTicket(alice, 1)];
    await alice.ok('DELETE', `/tickets/${revoked.id}`);
    stack.advanceClock(1500);
    const twins = guarded().filter((route) => route.underTicket);
    for (const ticket of ['made-up', revoked.ticket, expired.ticket, ids.ticket]) {
      expect(await unexpected(twins, { ticket, token: alice.token }, 401)).toEqual([]);
    }
  });

  it("answers 404 for another owner's upload, and for one beyond a ticket, and changes nothing", async () => {
    const mallory = await signIn(stack);
    const byId = guarded().filter(({ path }) => path.includes('{id'));
    expect(await unexpected(byId, { token: mallory.token, ...(await newTicket(mallory)) }, 404)).toEqual([]);
    const own = await newTicket(alice);
    expect(
      await unexpected(
        byId.filter((route) => route.underTicket),
        own,
        404,
      ),
    ).toEqual([]);

    for (const api of [mallory, apiAt(`${stack.apiUrl}/t/${own.ticket}`)]) {
      const { results } = await api.ok('POST', '/batch/complete', { uploads: [{ id: ids.upload }] });
      expect(results[0].error.code).toBe('not_found');
      expect((await api.ok('GET', '/uploads')).uploads).toEqual([]);
    }
    expect((await alice.ok('GET', '/uploads')).uploads.map((upload) => upload.status)).toEqual([
      'uploading',
      'uploading',
    ]);
  });

  it('that belongs to the owner alone does not exist under a ticket', async () => {
    const guest = apiAt(`${stack.apiUrl}/t/${(await newTicket(alice)).ticket}`);
    expect((await guest.call('POST', '/tickets', { expiresIn: 60 })).status).toBe(404);
    expect((await guest.call('DELETE', `/tickets/${ids.ticket}`)).status).toBe(404);
    expect((await guest.call('GET', '/tickets')).status).toBe(404);
    expect((await guest.call('GET', '/usage')).status).toBe(404);
  });

  it('allows a preflight with no token, and lets the page read a 401', async () => {
    for (const route of guarded()) {
      const headers = {
        'access-control-request-method': route.method,
        'access-control-request-headers': 'authorization',
      };
      const preflight = await request({ ...route, method: 'OPTIONS' }, { headers });
      expect(preflight.status, route.key).toBe(204);
      expect(preflight.headers.get('access-control-allow-methods'), route.key).toContain(route.method);
      expect(preflight.headers.get('access-control-allow-headers'), route.key).toMatch(/authorization/i);
      expect((await request(route)).headers.get('access-control-allow-origin'), route.key).toBe('*');
    }
  });
});

describe('a signed request cannot be bent', () => {
  const part = randomBytes(5 * MiB);
  const isTaken = (target, bytes) =>
    send(target, bytes).then(
      ({ ok }) => ok,
      () => false,
    );

  it('to another key, part, upload, length or digest', async () => {
    const api = await signIn(stack);
    const request = {
      filename: 'a',
      size: 10 * MiB,
      partSize: 5 * MiB,
      checksum: { algorithm: 'sha256-parts' },
      parts: [{ partNumber: 1, sha256: sha256(part) }],
    };
    const [{ id, parts }, other] = [
      await api.ok('POST', '/uploads', request),
      await api.ok('POST', '/uploads', request),
    ];
    const [target] = parts;
    const forged = randomBytes(5 * MiB);
    const uploadIdOf = ({ url }) => /uploadId=[^&]+/.exec(url)[0];
    const bent = {
      key: [{ url: target.url.replace('tmp/objects', 'files/x') }, part],
      part: [{ url: target.url.replace('partNumber=1', 'partNumber=2') }, part],
      upload: [{ url: target.url.replace(id, other.id).replace(uploadIdOf(target), uploadIdOf(other.parts[0])) }, part],
      length: [{}, part.subarray(1)],
      digest: [{ headers: { 'x-amz-checksum-sha256': sha256(forged) } }, forged],
      'no digest': [{ headers: {} }, forged],
      lifetime: [{ url: target.url.replace('Expires=900', 'Expires=9000') }, part],
    };
    for (const [what, [change, bytes]] of Object.entries(bent)) {
      expect(await isTaken({ ...target, ...change }, bytes), what).toBe(false);
    }
    expect(await isTaken(target, part)).toBe(true);
  });

  it('to another key or digest, as a form', async () => {
    const bytes = randomBytes(10);
    const checksum = { algorithm: 'sha256', value: sha256(bytes) };
    const { parts } = await (await signIn(stack)).ok('POST', '/uploads', {
      filename: 'a',
      size: 10,
      checksum,
      method: 'POST',
    });
    const [target] = parts;
    for (const change of [{ key: 'files/x' }, { 'x-amz-checksum-sha256': sha256('x') }, { acl: 'public-read' }]) {
      expect(await isTaken({ ...target, fields: { ...target.fields, ...change } }, bytes)).toBe(false);
    }
    expect(await isTaken(target, bytes)).toBe(true);
  });

  it("to another's file, as a download", async () => {
    const [mine, theirs] = await Promise.all([1, 2].map(async () => (await signIn(stack)).upload(randomBytes(5))));
    await expect(download(mine.url.replace(mine.key, theirs.key))).rejects.toThrow('403');
  });
});

describe("users' text stays text", () => {
  const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028]/u;

  it.each([
    '../../../etc/passwd',
    '..',
    'C:\\Users\\me\\..\\report.txt',
    'a\r\nSet-Cookie: x=1\r\n.txt',
    'nul\0\u0085\u2028.txt',
    'photo\u202egnp.exe',
    '<img src=x onerror=alert(1)>.html',
    '\u001b]0;owned\u0007\u001b[2J\u009b.txt',
    // biome-ignore lint/suspicious/noTemplateCurlyInString: S3 expands this in a form's key
    '${filename}',
  ])('in keys, headers and logs: %j', async (text) => {
    const api = await signIn(stack, text);
    const upload = await api.upload(Buffer.from('<script>alert(1)</script>'), {
      filename: text,
      metadata: { [text]: text },
    });
    expect(upload).toMatchObject({ filename: text, metadata: { [text]: text } });
    expect(upload.key).toMatch(new RegExp(`^files/[\\w!@.-]+/${upload.id}/\\w[\\w.-]*$`));
    expect(upload.key).not.toContain('..');
    expect(await bucketOf(stack).traces(upload.id)).toEqual([upload.key]);

    const { headers } = await fetch(upload.url);
    expect(headers.get('content-disposition')).toMatch(/^attachment; [ -~]+$/);
    expect(headers.has('set-cookie')).toBe(false);

    await stack.idle();
    const trail = logs.filter((line) => line.includes(upload.id));
    expect(trail.map((line) => JSON.parse(line).status)).toEqual(['uploading', 'processing', 'ready']);
    expect(trail.filter((line) => UNSAFE.test(line) || UNSAFE.test(JSON.parse(line).owner))).toEqual([]);
  });

  it('and no log line holds a token, a signed URL or a ticket', () => {
    expect(logs.length).toBeGreaterThan(100);
    expect(logs.filter((line) => /eyJ|X-Amz-Signature|\/t\/[\w-]{20}/i.test(line))).toEqual([]);
  });
});
