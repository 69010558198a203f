import { CreateMultipartUploadCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { MiB } from '../../protocol/index.js';
import { check } from '../bin/check-support.js';
import { composite, download, send, sha256, signIn, split } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { jsonLines, newShell } from '../support/command.js';
import { PREPARED_BUCKET, startGarage, startMinio } from './servers/conda-servers.js';

vi.setConfig({ testTimeout: 300_000 });

describe.each([
  ['MinIO', startMinio, ['companion-single']],
  ['Garage', startGarage, ['bucket-cors', 'companion-single']],
])('%s', (_name, startStore, skipped) => {
  let store;
  let stack;
  beforeAll(async () => {
    store = await startStore();
    stack = await startLocalStack({
      externalS3: { ...store.access, bucket: PREPARED_BUCKET },
      context: { allowedOrigins: 'https://a.example,https://b.example' },
    });
  });
  afterAll(async () => {
    await stack?.stop();
    await store?.stop();
  });

  it('passes `check` as `serve` sets it up, and is left empty', async () => {
    const { endpoint, region, accessKeyId, secretAccessKey } = store.access;
    const shell = newShell({ AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey });
    const server = shell.start(['serve', '--port', '0', '--json', '--s3-endpoint', endpoint, '--s3-region', region]);
    await vi.waitUntil(() => server.output().stdout.includes('\n') || server.child.exitCode !== null, 120_000);
    expect(server.child.exitCode, server.output().stderr).toBeNull();

    const { code, stdout } = await shell.run(['check', '--json']);
    const outcomes = jsonLines(stdout);
    expect(outcomes.filter(({ result }) => result !== 'pass')).toMatchObject(
      skipped.map((name) => ({ name, result: 'skip' })),
    );
    expect(outcomes.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['part-digest', 'back-end', 'delete-owner']),
    );
    expect(code).toBe(0);
    const bucket = bucketOf(JSON.parse(server.output().stdout));
    await expect.poll(() => bucket.keys(), { timeout: 20_000 }).toEqual([]);
  });

  it('lets pages of each allowed site send to a bucket that was made beforehand', async () => {
    const { passed } = await check(await signIn(stack), '--only', 'bucket-cors', '--origin', 'https://b.example');
    expect(passed).toEqual(['bucket-cors', 'cleanup']);
  });

  it('takes an empty file of unknown size', async () => {
    const api = await signIn(stack);
    const { id } = await api.ok('POST', '/uploads', { filename: 'empty.txt' });
    const { status, body } = await api.finish(id, { size: 0 });
    expect({ status, size: body.size }).toEqual({ status: 200, size: 0 });
    expect(await download(body.url)).toHaveLength(0);
    expect(await bucketOf(stack).traces(id)).toEqual([body.key]);
  });

  it('has a multipart upload swept that no record knows', async () => {
    const api = await signIn(stack);
    const { client, name: Bucket, traces } = bucketOf(stack);
    const { id } = await api.stage(Buffer.alloc(5 * MiB + 1), { partSize: 5 * MiB });
    await client.send(new CreateMultipartUploadCommand({ Bucket, Key: `tmp/objects/${id}` }));
    expect(await traces(id)).toHaveLength(2);
    await stack.sweep();
    expect(await traces(id)).toHaveLength(1);
    expect((await api.finish(id)).status).toBe(200);
  });

  it('rejects sound parts that are not the declared file', async () => {
    const api = await signIn(stack);
    const value = composite(split(Buffer.alloc(5 * MiB + 1, 1), 5 * MiB));
    const checksum = { algorithm: 'sha256-parts', value };
    const { id } = await api.stage(Buffer.alloc(5 * MiB + 1, 2), { partSize: 5 * MiB, checksum });
    expect((await api.finish(id)).body.code).toBe('checksum_mismatch');
    expect(await bucketOf(stack).traces(id)).toEqual([]);
  });

  it('serves a file that was sent as a page as a download of its own type', async () => {
    const api = await signIn(stack);
    const bytes = Buffer.from('<script>alert(1)</script>');
    const checksum = { algorithm: 'sha256', value: sha256(bytes) };
    const { id, parts } = await api.ok('POST', '/uploads', { filename: 'a.txt', size: bytes.length, checksum });
    await send({ ...parts[0], headers: { ...parts[0].headers, 'content-type': 'text/html' } }, bytes);
    const { headers } = await fetch((await api.finish(id)).body.url);
    expect(headers.get('content-type')).toBe('text/plain');
    expect(headers.get('content-disposition')).toMatch(/^attachment/);
  });
});
