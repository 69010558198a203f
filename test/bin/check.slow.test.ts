import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { apiAt, signIn } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { shellFor } from '../support/command.js';
import { useStack } from '../support/stack.js';
import { check, resourcesOf } from './check-support.js';

// Some of these start many processes, which is slow on a busy machine.
vi.setConfig({ testTimeout: 300_000 });

/** Stands before a stack, lets strangers in as `api`'s user, and plays a store that says yes to everything. */
async function carelessFront(stack, api) {
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    if (request.url.startsWith('/store')) return response.end();
    const answer = await api.call(request.method, request.url, body.length > 0 ? JSON.parse(body) : undefined);
    response.writeHead(answer.status, { 'content-type': 'application/json' });
    response.end(JSON.stringify(answer.body)?.replaceAll(stack.s3.endpoint, `${url}/store`));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return apiAt(url, api.token);
}

describe('a sound stack', () => {
  const stack = useStack();

  it('passes every check, and is left empty', async () => {
    const { stdout, stderr } = await shellFor(await signIn(stack)).ok(['check']);
    expect(stderr).toMatch(/^Not applicable here.*large-tus.*kinds.*back-end.*expiry/);
    const lines = stdout.trimEnd().split('\n').slice(1, -1);
    expect(lines.filter((line) => !line.startsWith('PASS'))).toEqual([]);
    expect(stdout).toContain(`\n${lines.length} passed, 0 failed, 0 skipped\n`);
    expect(stdout).toMatch(/^PASS {2}queue +A file above 64 MiB/m);
    await stack.idle();
    expect([...(await bucketOf(stack).keys()), ...(await bucketOf(stack).multipartKeys())]).toEqual([]);
  });

  it('can be checked through an upload link', async () => {
    const { endpoint } = await (await signIn(stack)).ok('POST', '/tickets', { expiresIn: 600 });
    const { code, failed, skipped } = await check(
      apiAt(endpoint),
      '--only',
      'put,sign-in,readable-401,tus,upload-link',
    );
    expect({ code, failed, skipped: Object.keys(skipped) }).toEqual({ code: 0, failed: {}, skipped: ['upload-link'] });
  });

  it('fails behind a front that lets in strangers and wrong bytes', async () => {
    const front = await carelessFront(stack, await signIn(stack));
    const { code, failed } = await check(front, '--only', 'put-digest,post-digest,length,part-digest,sign-in');
    const tookThem = expect.stringContaining('The store took them');
    expect(code).toBe(1);
    expect(failed).toEqual({
      'put-digest': tookThem,
      'post-digest': tookThem,
      length: tookThem,
      'part-digest': tookThem,
      'sign-in': expect.stringContaining('with no credential'),
    });
  });

  it('fails when other bytes lie at the permanent key', async () => {
    const { client, name } = bucketOf(stack);
    onTestFinished(
      stack.intercept(async ({ operation, presigned, resource }) => {
        if (operation !== 'GetObject' || !presigned) return;
        await client.send(new PutObjectCommand({ Bucket: name, Key: resource, Body: 'other bytes' }));
      }),
    );
    const { failed } = await check(await signIn(stack), '--only', 'put,resume');
    expect(failed).toEqual({ put: expect.stringContaining('differs'), resume: expect.stringContaining('differs') });
  });

  it('fails while its queue is stuck, and names what it could not remove', async () => {
    onTestFinished(stack.holdQueue());
    const { code, failed } = await check(await signIn(stack), '--only', 'queue', '--wait', '1s');
    expect(code).toBe(1);
    expect(failed).toEqual({
      queue: expect.stringContaining('in vain'),
      cleanup: expect.stringMatching(/[0-9a-f]{32}$/),
    });
  });
});

describe('a stack with limits of its own', () => {
  const stack = useStack({
    context: {
      allowedTypes: 'image/*',
      minFileSize: '10kB',
      maxFileSize: '1MB',
      quota: '200kB',
      requireChecksum: 'true',
      requireSize: 'true',
      allowedOrigins: 'https://shop.example',
      protocols: 'tus',
      tickets: 'false',
    },
  });

  it('fails nothing, and skips only what they rule out', async () => {
    const { code, failed, skipped } = await check(await signIn(stack), '--origin', 'https://shop.example');
    expect({ code, failed }).toEqual({ code: 0, failed: {} });
    expect(Object.keys(skipped).join(' ')).toBe(
      'empty resume wrong-checksum whole-checksum queue upload-link companion-single companion-parts form',
    );
  });

  it('asks for a site to try, and fails one that is not allowed', async () => {
    const api = await signIn(stack);
    expect((await check(api, '--only', 'preflight')).skipped.preflight).toContain('--origin');
    expect((await check(api, '--only', 'preflight', '--origin', 'https://other.example')).code).toBe(1);
  });
});

describe('a broken stack', () => {
  const stack = useStack({
    editTemplate(template) {
      for (const api of resourcesOf(template, 'AWS::ApiGatewayV2::Api'))
        api.Properties.CorsConfiguration.ExposeHeaders = [];
      for (const bucket of resourcesOf(template, 'AWS::S3::Bucket')) {
        delete bucket.Properties.CorsConfiguration;
        delete bucket.Properties.NotificationConfiguration;
      }
      for (const [id, { Type, Properties }] of Object.entries(template.Resources)) {
        if (Type === 'Custom::S3BucketNotifications' || Properties?.RouteKey === 'OPTIONS /tus')
          delete template.Resources[id];
      }
    },
  });

  it('fails just the promises that it breaks', async () => {
    const names = 'put,preflight,bucket-cors,companion-single,tus,tus-discovery,tus-cors';
    const { code, stderr, passed, failed, cures } = await check(await signIn(stack), '--only', names, '--wait', '2s');
    expect({ code, stderr }).toEqual({ code: 1, stderr: 'direct-uploads: 4 checks failed.\n' });
    expect(passed).toEqual(['put', 'preflight', 'tus', 'cleanup']);
    expect(failed).toEqual({
      'bucket-cors': expect.stringContaining('preflight'),
      'companion-single': expect.stringContaining("S3's event"),
      'tus-discovery': expect.any(String),
      'tus-cors': expect.stringContaining('does not expose Location'),
    });
    expect(cures).toMatchObject({
      'bucket-cors': expect.stringContaining("The bucket's CORS rules"),
      'companion-single': expect.stringContaining('notifications'),
    });
  });
});
