import { DynamoDBClient, ScanCommand } from '@aws-sdk/client-dynamodb';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { beforeEach, describe, expect, it } from 'vitest';
import { DirectUploadsStack } from '../../../lib/index.js';
import { issueTicket } from '../../recipes/issue-ticket.js';
import { apiAt, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { intercepting } from '../../support/watch.js';
import { uploadBy, WAY_NAMES } from '../protocols/support.js';
import { idOf, tusAt } from '../protocols/tus-support.js';

const logs = [];
const stack = useStack({
  onLog: ({ text }) => logs.push(text),
  context: { maxFileSize: '100B', allowedTypes: '.txt,.csv' },
  defineStack(app) {
    const own = new DirectUploadsStack(app, 'Tickets');
    const role = (id) => new Role(own, id, { assumedBy: new AccountRootPrincipal() });
    own.uploads.grantIssueTickets(role('BackEnd'));
    role('Bystander');
    return own;
  },
});
let owner;
beforeEach(async () => {
  owner = await signIn(stack);
});

async function guest(terms = {}) {
  const { id, endpoint } = await owner.ok('POST', '/tickets', { expiresIn: 600, ...terms });
  return { id, ...apiAt(endpoint) };
}

const idsSeenBy = async (api) => (await api.ok('GET', '/uploads')).uploads.map(({ id }) => id);

it.each(WAY_NAMES)("takes a file by %s with no credential, within the ticket's terms", async (way) => {
  const link = await guest({ maxFileSize: 10, maxFiles: 1, allowedTypes: ['.txt'], metadata: { order: '7' } });
  expect(await uploadBy(way, link, 'a.csv', 'x')).toBe('type_not_allowed');
  const file = await uploadBy(way, link, 'a.txt', 'x'.repeat(10), { order: 'forged', note: 'hi' });
  expect(file).toMatchObject({ status: 'ready', metadata: { order: '7', note: 'hi' } });
  expect(file.key).toBe(`files/${owner.user}/${file.id}/a.txt`);
  expect(await idsSeenBy(owner)).toEqual([file.id]);
  expect(await uploadBy(way, link, 'b.txt', 'x')).toBe('forbidden');
  expect(await uploadBy(way, await guest({ maxFileSize: 10 }), 'a.txt', 'x'.repeat(11))).toBe('too_large');
});

it("cannot widen its owner's rights", async () => {
  const link = await guest({ maxFileSize: 1000, allowedTypes: ['.txt', '.exe'] });
  expect(await uploadBy('form', link, 'a.txt', 'x'.repeat(101))).toBe('too_large');
  expect(await uploadBy('form', link, 'a.exe', 'x')).toBe('type_not_allowed');
  expect((await link.call('POST', '/tickets', { expiresIn: 600 })).status).toBe(404);
  expect((await link.call('DELETE', `/tickets/${link.id}`)).status).toBe(404);
  expect((await link.call('GET', '/usage')).status).toBe(404);
});

it('sees only its own uploads', async () => {
  const [link, other] = [await guest(), await guest()];
  const mine = await uploadBy('tus', link, 'a.txt', 'x');
  for (const { id } of [await uploadBy('tus', owner, 'a.txt', 'x'), await uploadBy('tus', other, 'a.txt', 'x')]) {
    expect((await link.call('GET', `/uploads/${id}/file`)).status).toBe(404);
    expect((await link.call('DELETE', `/uploads/${id}/file`)).status).toBe(404);
    expect((await tusAt(link).head(`${link.endpoint}/tus/${id}`)).status).toBe(404);
  }
  expect((await tusAt(link).join([await tusAt(owner).partial('x')], { filename: 'a.txt' })).status).toBe(404);
  expect(await idsSeenBy(link)).toEqual([mine.id]);
});

it('holds maxFiles against racing creates, and frees the place of an aborted upload but not of a deleted file', async () => {
  const link = await guest({ maxFiles: 2 });
  const create = () => link.call('POST', '/uploads', { filename: 'a.txt', size: 1 });
  const answers = await Promise.all([1, 2, 3, 4].map(create));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 403, 403]);
  await link.ok('DELETE', `/uploads/${answers.find(({ status }) => status === 201).body.id}`);
  const file = await uploadBy('form', link, 'a.txt', 'x');
  await link.ok('DELETE', `/uploads/${file.id}/file`);
  expect((await create()).status).toBe(403);
});

it('is revoked by its owner alone, at once, and its files stay', async () => {
  const link = await guest();
  const file = await uploadBy('form', link, 'a.txt', 'x');
  const url = await tusAt(link).create(2, { filename: 'a.txt' });
  expect((await (await signIn(stack)).call('DELETE', `/tickets/${link.id}`)).status).toBe(404);
  expect((await tusAt(link).patch(url, 0, 'a')).status).toBe(204);
  for (const _ of [1, 2]) expect((await owner.call('DELETE', `/tickets/${link.id}`)).status).toBe(204);
  const refused = await tusAt(link).patch(url, 1, 'b');
  expect([refused.status, refused.body.detail]).toEqual([401, 'This upload link has been revoked.']);
  expect((await owner.ok('GET', `/uploads/${file.id}`)).status).toBe('ready');
});

it.each([
  {},
  { expiresIn: 0 },
  { expiresIn: 31 * 86_400 },
  { expiresIn: 9, maxFiles: 0 },
  { expiresIn: 9, maxSize: 1 },
  { expiresIn: 9, allowedTypes: [] },
])('is not issued for %j', async (terms) => {
  expect(await owner.call('POST', '/tickets', terms)).toMatchObject({ status: 400, body: { code: 'invalid_request' } });
});

it('has a secret that is in no record, key, event or log, and an id that opens nothing', async () => {
  const link = await guest();
  const secret = idOf(link.endpoint);
  for (const way of WAY_NAMES) await uploadBy(way, link, 'a.txt', 'x');
  const piece = await tusAt(link).partial('x');
  const { location } = (await tusAt(link).join([piece], { filename: 'a.txt' })).headers;
  expect((await tusAt(link).head(location)).headers['upload-concat']).toBe(`final;${piece}`);
  expect((await tusAt(owner).join([await tusAt(link).partial('x')], { filename: 'a.txt' })).status).toBe(201);
  const outage = ({ service }) => (service === 'dynamodb' ? 'error' : undefined);
  expect((await intercepting(stack, outage, () => link.call('GET', '/uploads'))).status).toBe(503);
  await stack.idle();

  const { endpoint, region, table, ...credentials } = stack.dynamoDb;
  const scan = await new DynamoDBClient({ endpoint, region, credentials }).send(new ScanCommand({ TableName: table }));
  expect(scan.LastEvaluatedKey).toBeUndefined();
  for (const kept of [scan.Items, stack.events(), logs].map((all) => JSON.stringify(all))) {
    expect([kept.includes(link.id), kept.includes(secret)]).toEqual([true, false]);
  }
  expect((await bucketOf(stack).keys()).join().includes(secret)).toBe(false);
  expect((await apiAt(`${stack.apiUrl}/t/${link.id}`).call('GET', '/uploads')).status).toBe(401);
});

describe('a back end', () => {
  const as = (role) =>
    new LambdaClient({
      endpoint: stack.awsUrl,
      region: stack.dynamoDb.region,
      credentials: stack.roleCredentials(role),
    });
  const issue = (role, user) => issueTicket(as(role), stack.outputs.TicketsFunctionName, user);

  it('issues and revokes tickets for any owner, after grantIssueTickets', async () => {
    const { id, endpoint } = await issue('BackEnd', owner.user);
    const file = await uploadBy('form', apiAt(endpoint), 'a.txt', 'x');
    expect((await owner.ok('GET', `/uploads/${file.id}`)).metadata).toEqual({ order: '1042' });
    await stack.invoke('Tickets', { owner: owner.user, revoke: id });
    expect(await uploadBy('form', apiAt(endpoint), 'a.txt', 'x')).toBe('unauthorized');
  });

  it('is refused without the grant, or without an owner', async () => {
    await expect(issue('Bystander', 'alice')).rejects.toMatchObject({ name: 'AccessDeniedException' });
    await expect(issue('BackEnd', undefined)).rejects.toThrow('owner is required');
  });

  it('is forbidden for an owner who could not sign in', async () => {
    const Payload = JSON.stringify({ owner: 'x'.repeat(2000), expiresIn: 60 });
    const FunctionName = stack.outputs.TicketsFunctionName;
    const answer = await as('BackEnd').send(new InvokeCommand({ FunctionName, Payload }));
    expect(JSON.parse(answer.Payload.transformToString())).toMatchObject({ errorType: 'forbidden' });
  });
});

it('expires', async () => {
  const link = await guest({ expiresIn: 120 });
  expect((await link.call('GET', '/uploads')).status).toBe(200);
  stack.advanceClock(121_000);
  expect(await link.call('GET', '/uploads')).toMatchObject({
    status: 401,
    body: { detail: 'This upload link has expired.' },
  });
});
