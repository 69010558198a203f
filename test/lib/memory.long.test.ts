import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { MAX_BATCH_SIZE, MAX_RELAYED_BYTES, MiB } from '../../protocol/limits.js';
import { functionApart, withCompletionApart } from '../bench/scale/rig.js';
import { apiAt, digest } from '../support/api.js';

// Each function runs in a process of its own, whose peak must fit in `maxMemory=512MB`.
const LIMIT_MIB = 488;
const CHUNK = randomBytes(4 * MiB);

let stack;
let api;
beforeAll(async () => {
  // Under this limit, a tus upload of unknown length is joined in the largest parts there are, of 64 MiB.
  stack = await startLocalStack({ context: { maxMemory: '512MB', maxFileSize: '1TiB', sweepInterval: '1d' } });
  api = apiAt(stack.apiUrl, await stack.token('alice'));
});
afterAll(() => stack?.stop());

function expectToFit(what, figures) {
  console.log(`${what}: ${figures['function MiB']} MiB`);
  expect(figures['function MiB']).toBeLessThan(LIMIT_MIB);
}

/** Gives `work` a way to send the function API Gateway's events, as alice. */
async function measure(id, work) {
  const apart = await functionApart(stack, id);
  const request = (routeKey, { id: uploadId, headers = {}, body = Buffer.alloc(0) }) =>
    apart.invoke({
      routeKey,
      rawQueryString: '',
      pathParameters: { id: uploadId },
      headers: { 'content-length': String(body.length), ...headers },
      requestContext: { http: { method: routeKey.split(' ')[0] }, authorizer: { jwt: { claims: { sub: 'alice' } } } },
      body: body.toString('base64'),
      isBase64Encoded: true,
    });
  try {
    await work(request);
    expectToFit(id, apart.figures);
  } finally {
    apart.stop();
  }
}

async function tus(request, routeKey, { headers, ...rest }) {
  const answer = await request(routeKey, { ...rest, headers: { 'tus-resumable': '1.0.0', ...headers } });
  expect(answer.statusCode, answer.body).toBeLessThan(300);
  return answer.headers.location;
}

async function sendPiece(request, chunks) {
  const url = await tus(request, 'POST /tus', { headers: { 'upload-defer-length': '1', 'upload-concat': 'partial' } });
  for (let index = 0; index < chunks; index++) {
    const headers = {
      'content-type': 'application/offset+octet-stream',
      'upload-offset': String(index * CHUNK.length),
      ...(index === chunks - 1 && { 'upload-length': String(chunks * CHUNK.length) }),
    };
    await tus(request, 'PATCH /tus/{id+}', { id: url.split('/').at(-1), headers, body: CHUNK });
  }
  return url;
}

it('joins tus chunks into parts of 64 MiB, then concatenates and hashes the pieces', async () => {
  const chunksOfPieces = [79, 31];
  const sha256 = digest('sha256', Buffer.concat(Array(79 + 31).fill(CHUNK)), 'hex');
  const { figures } = await withCompletionApart(stack, () =>
    measure('Tus', async (request) => {
      const pieces = [];
      for (const chunks of chunksOfPieces) pieces.push(await sendPiece(request, chunks));
      const headers = { 'upload-concat': `final;${pieces.join(' ')}`, 'upload-metadata': `sha256 ${btoa(sha256)}` };
      const id = (await tus(request, 'POST /tus', { headers })).split('/').at(-1);
      const status = async () => (await api.ok('GET', `/uploads/${id}`)).status;
      await expect.poll(status, { timeout: 200_000, interval: 500 }).toBe('ready');
    }),
  );
  expectToFit('Completion', figures);
}, 400_000);

it('completes a full batch of files that it must read', async () => {
  const bytes = CHUNK.subarray(0, 2 * MiB);
  const checksum = { algorithm: 'sha1', value: digest('sha1', bytes) };
  const uploads = [];
  while (uploads.length < MAX_BATCH_SIZE) uploads.push({ id: (await api.stage(bytes, { checksum })).id });
  await measure('Complete', async (request) => {
    const body = Buffer.from(JSON.stringify({ uploads }));
    const answer = await request('POST /batch/complete', { headers: { 'content-type': 'application/json' }, body });
    expect(JSON.parse(answer.body).results.map(({ upload }) => upload.status)).toEqual(uploads.map(() => 'ready'));
  });
});

it('takes the largest form, again and again', async () => {
  const form = new FormData();
  form.append('file', new Blob([randomBytes(MAX_RELAYED_BYTES - 1024)]), 'photo.bin');
  const encoded = new Response(form);
  const headers = { 'content-type': encoded.headers.get('content-type') };
  const body = Buffer.from(await encoded.arrayBuffer());
  await measure('Form', async (request) => {
    for (let round = 0; round < 30; round++) {
      const answer = await request('POST /form', { headers, body });
      expect(answer.statusCode, answer.body).toBeLessThan(300);
    }
  });
});
