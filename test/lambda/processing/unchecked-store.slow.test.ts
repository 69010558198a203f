import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { composite, sha256, signIn, split } from '../../support/api.js';
import { startStack, useStack } from '../../support/stack.js';

// A compatible store whose attested checksums mean nothing: another stack's S3, behind a proxy that damages every read.

const behind = useStack();
const store = { refusesWrongDigests: true, endpoint: '' };

const proxy = createServer((incoming, outgoing) => {
  const { method, url, headers } = incoming;
  if (method === 'PUT' && url.includes('/probes/') && !store.refusesWrongDigests) {
    return incoming.resume().on('end', () => outgoing.writeHead(200, { etag: '"taken"' }).end());
  }
  const forwarded = request(behind.s3.endpoint + url, { method, headers }, (answer) => {
    if (method === 'GET' && headers.range) answer.once('data', (block) => block.fill(0, 0, 8));
    answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
  });
  return incoming.pipe(forwarded);
});

beforeAll(async () => {
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  store.endpoint = `http://127.0.0.1:${proxy.address().port}`;
});
afterAll(() => void proxy.close().closeAllConnections());

it.each([
  { refusesWrongDigests: true, inParts: 'ready' },
  { refusesWrongDigests: false, inParts: 'checksum_mismatch' },
])(
  'a checksum that a store attests is believed only if it refuses wrong ones: %j',
  async ({ refusesWrongDigests, inParts }) => {
    store.refusesWrongDigests = refusesWrongDigests;
    const { region, bucket, accessKeyId, secretAccessKey } = behind.s3;
    const stack = await startStack({
      externalS3: { endpoint: store.endpoint, region, bucket, accessKeyId, secretAccessKey },
    });
    onTestFinished(stack.stop);
    const api = await signIn(stack);
    async function outcome(bytes, checksum) {
      const { body } = await api.finish((await api.stage(bytes, { checksum, partSize: 5 * MiB })).id);
      return body.code ?? body.status;
    }

    const [large, small] = [randomBytes(5 * MiB + 1), randomBytes(100)];
    expect(await outcome(large, { algorithm: 'sha256-parts', value: composite(split(large, 5 * MiB)) })).toBe(inParts);
    expect(await outcome(small, { algorithm: 'sha256', value: sha256(small) })).toBe('checksum_mismatch');
  },
);
