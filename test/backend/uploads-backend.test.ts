import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { LambdaClient } from '@aws-sdk/client-lambda';
import { beforeAll, describe, expect, test } from 'vitest';
import { UploadError, UploadsBackend } from '../../client/backend/index.js';
import { apiAt, download, signIn } from '../support/api.js';
import { useStack } from '../support/stack.js';

const kinds = { note: { allowedTypes: ['text/plain'], unclaimedExpiry: '1d' }, anything: {} };
const stack = useStack({ context: { kinds: JSON.stringify(kinds), quota: '100MB' } });
let lambda;
let backend;

beforeAll(() => {
  const env = stack.backendEnvironment;
  const credentials = {
    accessKeyId: env.AWS_ACCESS_KEY_ID,
    secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
    sessionToken: env.AWS_SESSION_TOKEN,
  };
  lambda = { endpoint: stack.awsUrl, region: env.AWS_REGION, credentials };
  backend = new UploadsBackend({ functionName: stack.outputs.ManageFunctionName, lambda });
});

const uploadNote = (owner) => backend.upload(Buffer.from('hello'), { owner, kind: 'note', filename: 'a.txt' });

describe('upload', () => {
  test("stores a file of several parts as the owner's, and leaves no link behind", async () => {
    const user = await signIn(stack);
    const bytes = randomBytes(9_000_000);
    const options = { owner: user.user, kind: 'anything', filename: 'scan.bin', metadata: { page: 1 } };
    const upload = await backend.upload(bytes, options);

    expect(upload).toMatchObject({ ...options, status: 'ready', checksum: { verified: true } });
    expect((await download(upload.url)).equals(bytes)).toBe(true);
    expect((await user.ok('GET', `/uploads/${upload.id}`)).status).toBe('ready');
    expect(await backend.listTickets({ owner: user.user })).toEqual({ tickets: [] });
  });

  test("is held to the kind's rules", async () => {
    const refused = backend.upload(Buffer.from('%PDF-1.7'), { owner: randomUUID(), kind: 'note', filename: 'a.pdf' });
    await expect(refused).rejects.toMatchObject({ code: 'type_not_allowed' });
  });

  test('leaves nothing open when its source breaks', async () => {
    const owner = randomUUID();
    const listOpen = async () => (await backend.list({ owner, status: 'uploading' })).uploads;
    async function* breaking() {
      yield Buffer.alloc(20_000_000);
      await expect.poll(listOpen, { timeout: 60_000 }).toHaveLength(1);
      throw new Error('The disk is gone');
    }
    const upload = backend.upload(breaking(), { owner, kind: 'anything', filename: 'a.bin', size: 30_000_000 });

    await expect(upload).rejects.toThrow('The disk is gone');
    expect([await listOpen(), await backend.listTickets({ owner })]).toEqual([[], { tickets: [] }]);
  });
});

test('a file is found, listed, shown, locked and deleted', async () => {
  const user = await signIn(stack);
  const owner = user.user;
  const { id } = await uploadNote(owner);

  expect(await backend.get({ id })).toMatchObject({ owner, expiresAt: expect.any(String) });
  expect((await backend.list({ owner, kind: 'note' })).uploads).toMatchObject([{ id, owner }]);
  expect(String(await download((await backend.downloadUrl({ id, expiresIn: 60 })).url))).toBe('hello');
  expect(await backend.claim({ id, owner, kind: 'note', lock: true })).not.toHaveProperty('expiresAt');
  expect((await user.call('DELETE', `/uploads/${id}/file`)).status).toBe(403);
  expect((await backend.usage({ owner })).usedBytes).toBe(5);

  await backend.delete({ id });
  expect((await backend.usage({ owner })).usedBytes).toBe(0);
});

test('a link is issued, listed and revoked', async () => {
  const owner = randomUUID();
  const { id, endpoint } = await backend.issueTicket({ owner, name: 'browser', kind: 'note', expiresIn: 60 });
  expect((await backend.listTickets({ owner })).tickets).toMatchObject([{ id, name: 'browser', kind: 'note' }]);
  expect((await apiAt(endpoint).call('GET', '/uploads')).status).toBe(200);

  await backend.revokeTicket({ owner, id });
  expect((await apiAt(endpoint).call('GET', '/uploads')).status).toBe(401);
});

test("deleteOwner erases an owner's files", async () => {
  const owner = randomUUID();
  const { url } = await uploadNote(owner);
  await backend.deleteOwner({ owner });
  await stack.idle();
  await expect(download(url)).rejects.toThrow(/40[34]/);
});

test('a LambdaClient of the application is the one that is used', async () => {
  const client = new LambdaClient(lambda);
  let calls = 0;
  client.middlewareStack.add((next) => (args) => {
    calls++;
    return next(args);
  });
  const own = new UploadsBackend({ functionName: stack.outputs.ManageFunctionName, lambda: client });
  expect([(await own.usage({ owner: 'nobody' })).usedBytes, calls]).toEqual([0, 1]);
});

describe('errors', () => {
  test("a refusal has the API's code and status", async () => {
    const { id } = await uploadNote(randomUUID());
    const error = await backend.get({ id, owner: 'someone else' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UploadError);
    expect(error).toMatchObject({ code: 'not_found', status: 404, retryable: false });
  });

  test('an owner that is undefined does not lift the check of the owner', async () => {
    const { id } = await uploadNote(randomUUID());
    await expect(backend.delete({ id, owner: undefined })).rejects.toThrow('an owner that is undefined');
    expect((await backend.get({ id })).status).toBe('ready');
  });

  test('an action among the fields does not change what a method does', async () => {
    const { id } = await uploadNote(randomUUID());
    expect((await backend.get({ id, action: 'delete' })).status).toBe('ready');
  });

  test('a role without grantManage is told so, and not that the file is forbidden', async () => {
    const credentials = stack.roleCredentials('ReadRole');
    const denied = new UploadsBackend({
      functionName: stack.outputs.ManageFunctionName,
      lambda: { ...lambda, credentials },
    });
    await expect(denied.usage({ owner: 'a' })).rejects.toMatchObject({
      code: 'unexpected',
      message: expect.stringContaining('grantManage'),
    });
  });

  test('an endpoint that is down is a network error, which may pass', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const endpoint = `http://127.0.0.1:${server.address().port}`;
    await once(server.close(), 'close');
    const down = new UploadsBackend({ functionName: 'any', lambda: { ...lambda, endpoint } });
    await expect(down.usage({ owner: 'a' })).rejects.toMatchObject({ code: 'network', retryable: true });
  });

  test('bad arguments are named', async () => {
    expect(() => new UploadsBackend({ functionName: undefined })).toThrow('ManageFunctionName');
    expect(() => new UploadsBackend({ functionName: 'a', lambda: 'us-east-1' })).toThrow('LambdaClient');
    await expect(backend.get('an id')).rejects.toThrow('get takes an object');
    await expect(backend.upload(Buffer.alloc(1), { filename: 'a' })).rejects.toThrow('owner');
  });
});
