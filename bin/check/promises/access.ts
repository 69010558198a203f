import { OWNER_ONLY_ROUTES, ROUTES, type RouteKey } from '../../../protocol/routes.js';
import { ensure, ensureStatus, isRefusal, Skip, summary } from '../expect.js';
import { type Answer, request } from '../http.js';
import { type Check, newFile, type Session } from '../session.js';
import { createSingle, signedUrl, uploadSingle } from '../steps.js';

/** Only ever a header's value. */
const SOME_SITE = 'https://app.example';
export const UNKNOWN_ID = '0'.repeat(32);

const { Create, SignParts, ListParts, Complete, Abort, Read, File } = ROUTES;
const CORE_ROUTES: RouteKey[] = [Create, SignParts, ListParts, Complete, Abort, Read, File].flat();

function coreCalls(session: Session): { route: string; method: string; path: string }[] {
  return CORE_ROUTES.filter((route) => session.token || !OWNER_ONLY_ROUTES.includes(route)).map((route) => {
    const [method = '', path = ''] = route.split(' ');
    return { route, method, path: path.replace('{id}', UNKNOWN_ID) };
  });
}

/** The endpoint with no credential in it: an upload link has its secret's end changed. */
function strangersUrl({ apiUrl, token }: Session): string {
  return token ? apiUrl : apiUrl.replace(/.{8}$/, (end) => (end.startsWith('0') ? '1' : '0').repeat(8));
}

function lists(answer: Answer, header: string, value: string): boolean {
  const text = (answer.headers.get(header) ?? '').toLowerCase();
  // Browsers take no list of origins.
  const entries = header.endsWith('-origin') ? [text] : text.split(/\s*,\s*/);
  // Browsers do not let the wildcard stand for Authorization.
  return entries.includes(value.toLowerCase()) || (entries.includes('*') && value !== 'authorization');
}

function preflight(url: string, origin: string, method: string, headers: string[]): Promise<Answer> {
  const asked = { 'access-control-request-method': method, 'access-control-request-headers': headers.join(',') };
  return request('OPTIONS', url, { headers: { origin, ...asked } });
}

async function ensurePreflight(subject: string, ...asked: Parameters<typeof preflight>): Promise<void> {
  const [, origin, method, headers] = asked;
  const answer = await preflight(...asked);
  ensureStatus(`The preflight of ${subject}`, answer, 200, 204);
  const wanted: [string, string][] = [
    ['origin', origin],
    ['methods', method],
  ];
  for (const header of headers) wanted.push(['headers', header.toLowerCase()]);
  for (const [kind, value] of wanted) {
    ensure(lists(answer, `access-control-allow-${kind}`, value), `The preflight of ${subject} does not allow ${value}`);
  }
}

/** A stack that names its origins answers a stranger's preflight with success and no permission. */
export async function allowedOrigin({ apiUrl, origin }: Session): Promise<string> {
  if (origin) return origin;
  const answer = await preflight(`${apiUrl}/uploads`, SOME_SITE, 'POST', ['authorization']);
  if (answer.status < 300 && !answer.headers.has('access-control-allow-origin')) {
    throw new Skip('the stack allows only some sites: name one with --origin');
  }
  return SOME_SITE;
}

export function ensureReadable(subject: string, answer: Answer, origin: string, ...headers: string[]): void {
  ensure(lists(answer, 'access-control-allow-origin', origin), `${subject} has no CORS header that allows ${origin}`);
  for (const header of headers) {
    ensure(lists(answer, 'access-control-expose-headers', header), `${subject} does not expose ${header} to a page`);
  }
}

/** A bucket that a key made is known to Garage only by that key, which a preflight lacks. It then allows no header. */
async function skipIfBucketIsUnnamed(url: string, origin: string): Promise<void> {
  const { headers } = await preflight(url, origin, 'PUT', ['content-type']);
  if (headers.get('access-control-allow-methods') !== '*' || headers.has('access-control-allow-headers')) return;
  throw new Skip(
    'this store cannot apply CORS rules to this bucket, so pages cannot use it. On Garage, make the bucket with `garage bucket create`',
  );
}

export const ACCESS_CHECKS: Check[] = [
  {
    name: 'sign-in',
    promise: 'No route answers without a credential, or with a made-up one',
    async run(session) {
      for (const { route, method, path } of coreCalls(session)) {
        const json = method === 'POST' ? {} : undefined;
        ensureStatus(
          `${route} with no credential`,
          await request(method, strangersUrl(session) + path, { json }),
          401,
          403,
        );
      }
      const headers = { authorization: 'Bearer made.up.token' };
      ensureStatus('A made-up token', await request('GET', `${strangersUrl(session)}/uploads`, { headers }), 401, 403);
    },
  },
  {
    name: 'preflight',
    promise: "A browser's preflight is allowed on every route, with no token",
    async run(session) {
      const origin = await allowedOrigin(session);
      for (const { route, method, path } of coreCalls(session)) {
        await ensurePreflight(route, session.apiUrl + path, origin, method, ['authorization', 'content-type']);
      }
    },
  },
  {
    name: 'readable-401',
    promise: 'A page can read a 401, and so renew its token',
    async run(session) {
      const origin = await allowedOrigin(session);
      const answer = await request('GET', `${strangersUrl(session)}/uploads`, { headers: { origin } });
      ensureStatus('A call with no credential', answer, 401, 403);
      ensureReadable('The refusal', answer, origin);
    },
  },
  {
    name: 'bucket-cors',
    promise: 'A page may send bytes to the bucket',
    async run(session) {
      const origin = await allowedOrigin(session);
      const file = newFile(session);
      const { target } = await createSingle(session, file);
      await skipIfBucketIsUnnamed(target.url, origin);
      await ensurePreflight('a PUT to the bucket', target.url, origin, 'PUT', Object.keys(target.headers ?? {}));
      const answer = await request('PUT', target.url, { headers: { ...target.headers, origin }, body: file.bytes });
      ensureReadable("The bucket's answer", answer, origin, 'ETag');
    },
  },
  {
    name: 'private',
    promise: 'A file cannot be read without its signature',
    async run(session) {
      const { id } = await uploadSingle(session, newFile(session));
      const answer = await request('GET', (await signedUrl(session, id)).replace(/\?.*/, ''));
      ensure(isRefusal(answer), `The bucket answered ${summary(answer)} to an unsigned download`);
    },
  },
];
