import { randomBytes } from 'node:crypto';
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { Duration } from 'aws-cdk-lib';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { describe, expect, it } from 'vitest';
import { apiAt, composite, download, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { inlineFunction, ownStack } from '../../support/own-stack.js';
import { useStack } from '../../support/stack.js';
import { callsDuring, eventsOf } from '../../support/watch.js';

const HOUR = 3_600_000;
const heard = [];
const stack = useStack({
  onLog: ({ source, text }) => source.startsWith('On') && heard.push({ source, text }),
  defineStack: ownStack(
    (scope) => ({
      eventBus: new EventBus(scope, 'Bus'),
      uploadExpiry: Duration.hours(1),
      unclaimedExpiry: Duration.hours(2),
    }),
    (uploads, scope) => {
      for (const status of ['Ready', 'Rejected', 'Expired', 'Deleted']) {
        const listener = inlineFunction(
          scope,
          `On${status}`,
          'exports.handler = async (e) => console.log(e.detail.id);',
        );
        uploads[`on${status}`](status, { target: new LambdaFunction(listener) });
      }
      const backEnd = inlineFunction(scope, 'BackEnd', 'exports.handler = async () => {};');
      uploads.grantClaim(backEnd);
      uploads.grantRead(backEnd);
    },
  ),
});

const bytes = randomBytes(100);
const checksum = { algorithm: 'sha256', value: sha256(bytes) };
const statusOf = async (api, { id }) => (await api.ok('GET', `/uploads/${id}`)).status;
const clientFor = (Client, role, endpoint) =>
  new Client({ endpoint, region: stack.s3.region, forcePathStyle: true, credentials: stack.roleCredentials(role) });

async function sweepAfter(ms) {
  stack.advanceClock(ms);
  await stack.sweep();
  await stack.idle();
}

describe('events', () => {
  const listenersOf = ({ id }) => heard.filter(({ text }) => text.includes(id)).map(({ source }) => source);

  it("reach the owner's bus and the matching rule alone", async () => {
    const api = await signIn(stack);
    const file = await api.upload(bytes, { filename: 'a.txt', checksum, metadata: { album: 7 } });
    await api.ok('DELETE', `/uploads/${file.id}/file`);
    const [rejected, expired, aborted] = [await api.stage(bytes), await api.stage(bytes), await api.stage(bytes)];
    await api.finish(rejected.id, { checksum: { ...checksum, value: sha256('other') } });
    await api.ok('DELETE', `/uploads/${aborted.id}`);
    await sweepAfter(HOUR);

    const detail = {
      instance: 'Own/Uploads',
      id: file.id,
      owner: api.user,
      filename: 'a.txt',
      contentType: 'text/plain',
      metadata: { album: 7 },
      size: 100,
      createdAt: file.createdAt,
      bucket: stack.s3.bucket,
      key: file.key,
      checksum: { ...checksum, verified: true },
    };
    expect(eventsOf(stack, file.id).map((event) => [event.source, event['detail-type'], event.detail])).toEqual([
      ['direct-uploads', 'Upload Ready', { ...detail, status: 'ready' }],
      ['direct-uploads', 'Upload Deleted', { ...detail, status: 'deleted', reason: 'requested' }],
    ]);
    expect(eventsOf(stack, rejected.id)[0].detail.error.code).toBe('checksum_mismatch');
    expect([file, rejected, expired, aborted].map((upload) => listenersOf(upload).sort())).toEqual([
      ['OnDeleted', 'OnReady'],
      ['OnRejected'],
      ['OnExpired'],
      [],
    ]);
  });
});

describe('unclaimedExpiry', () => {
  const claimAs = async (role, payload) => {
    const FunctionName = stack.functionEnvironment('Claim').AWS_LAMBDA_FUNCTION_NAME;
    const answer = await clientFor(Lambda, role, stack.awsUrl).invoke({
      FunctionName,
      Payload: JSON.stringify(payload),
    });
    return JSON.parse(answer.Payload.transformToString());
  };

  it('deletes only the file that nobody claimed, and not before its time', async () => {
    const api = await signIn(stack);
    const [orphan, byUser, byBackEnd] = [await api.upload(bytes), await api.upload(bytes), await api.upload(bytes)];
    expect(Date.parse(orphan.expiresAt) - stack.now()).toBeGreaterThan(1.9 * HOUR);
    await sweepAfter(HOUR);
    for (const _ of ['first', 'repeated']) {
      expect(await api.ok('POST', `/uploads/${byUser.id}/claim`)).not.toHaveProperty('expiresAt');
    }
    expect(await claimAs('BackEnd', { id: byBackEnd.id, owner: api.user })).toMatchObject({ key: byBackEnd.key });
    expect(await statusOf(api, orphan)).toBe('ready');

    await sweepAfter(HOUR);
    expect(await bucketOf(stack).keys(`files/${api.user}/`)).toEqual([byUser.key, byBackEnd.key].sort());
    expect(eventsOf(stack, orphan.id).at(-1).detail).toMatchObject({ status: 'deleted', reason: 'unclaimed' });
    expect((await api.call('POST', `/uploads/${orphan.id}/claim`)).status).toBe(409);
  });

  it("refuses a claim on an open upload, on another's, and from a role with no grant", async () => {
    const api = await signIn(stack);
    const [open, file] = [await api.stage(bytes), await api.upload(bytes)];
    expect(await claimAs('BackEnd', { id: open.id })).toMatchObject({ errorType: 'wrong_state' });
    expect(await claimAs('BackEnd', { id: file.id, owner: 'other' })).toMatchObject({ errorType: 'not_found' });
    await expect(claimAs('OnReady', { id: file.id })).rejects.toThrow(/not authorized/);
  });
});

it('grantRead opens verified files, and nothing unverified', async () => {
  const api = await signIn(stack);
  const [file, open] = [await api.upload(bytes), await api.stage(bytes)];
  const read = (Key) => clientFor(S3, 'BackEnd', stack.s3.endpoint).getObject({ Bucket: stack.s3.bucket, Key });
  expect(sha256(await (await read(file.key)).Body.transformToByteArray())).toBe(checksum.value);
  await expect(read((await bucketOf(stack).traces(open.id))[0])).rejects.toMatchObject({ name: 'AccessDenied' });
});

describe('deduplicate', () => {
  const again = (api, change) =>
    api.ok('POST', '/uploads', { filename: 'b', size: bytes.length, checksum, deduplicate: true, ...change });

  it.each([checksum, { algorithm: 'sha256-parts', value: composite([bytes]) }])(
    "answers with the owner's file of that $algorithm, and touches no object",
    async (checksum) => {
      const api = await signIn(stack);
      const file = await api.upload(bytes, { checksum });
      let twin;
      const calls = await callsDuring(stack, async () => {
        twin = await again(api, { checksum });
      });
      expect(twin).toMatchObject({ id: file.id, status: 'ready', key: file.key, parts: [] });
      expect(calls.filter((call) => call.service === 's3')).toEqual([]);
      expect(sha256(await download(twin.url))).toBe(sha256(bytes));
    },
  );

  it('never by default, across owners, for a guest, or for another size', async () => {
    const api = await signIn(stack);
    await api.upload(bytes, { checksum });
    const guest = apiAt((await api.ok('POST', '/tickets', { expiresIn: 60 })).endpoint);
    const answers = [
      await again(api, { deduplicate: undefined }),
      await again(await signIn(stack)),
      await again(guest),
      await again(api, { size: 101 }),
    ];
    expect(answers.map((answer) => answer.status)).toEqual(['uploading', 'uploading', 'uploading', 'uploading']);
  });

  it('never with a file that is unverified, unfinished, deleted or about to be', async () => {
    const api = await signIn(stack);
    await api.upload(bytes);
    await api.stage(bytes, { checksum });
    await api.ok('DELETE', `/uploads/${(await api.upload(bytes, { checksum })).id}/file`);
    expect((await again(api)).status).toBe('uploading');
    await api.upload(bytes, { checksum });
    stack.advanceClock(2 * HOUR);
    expect((await again(api)).status).toBe('uploading');
  });
});
