import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { expect, onTestFinished, test } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { INDEXES } from '../../protocol/deployment.js';
import { clientConfig, OPEN, smallStack } from './small-stack.js';

/** A stack that follows `app`, which a test edits. */
async function startEditable(app) {
  const defineStack = smallStack(({ stack, addFunction, addRoute }) => {
    if (app.fault) throw new Error(app.fault);
    const code = `exports.handler = async () => ${JSON.stringify(app.greeting)};`;
    addRoute('GET /', addFunction('Greet', code, { environment: app.environment }), OPEN);
    const table = new Table(stack, 'Table', { partitionKey: { name: 'pk', type: AttributeType.STRING } });
    if (app.index) table.addGlobalSecondaryIndex(app.index);
  });
  const stack = await startLocalStack({ defineStack });
  onTestFinished(stack.stop);
  return { stack, greeting: async () => (await fetch(stack.apiUrl)).text() };
}

test('runs an edit on the same ports, and runs on when an edit is broken', async () => {
  const app = { greeting: 'one' };
  const { stack, greeting } = await startEditable(app);
  expect(await stack.reload()).toBe(stack);
  app.greeting = 'two';
  expect((await stack.reload()).apiUrl).toBe(stack.apiUrl);
  expect(await greeting()).toBe('two');

  Object.assign(app, { greeting: 'three', fault: 'a typo' });
  await expect(stack.reload()).rejects.toThrow('a typo');
  Object.assign(app, { fault: undefined, environment: { LONG: 'x'.repeat(5000) } });
  await expect(stack.reload()).rejects.toThrow('Lambda takes 4096');
  expect(await greeting()).toBe('two');
});

test('a new index is filled with the items whose key fits it', async () => {
  const app = { greeting: '' };
  const { stack } = await startEditable(app);
  const dynamoDb = new DynamoDB(clientConfig(stack, stack.dynamoDb));
  const TableName = stack.dynamoDb.table;
  const owners = { fits: { S: 'ann' }, number: { N: '1' }, empty: { S: '' }, long: { S: 'x'.repeat(2049) } };
  for (const [pk, owner] of Object.entries(owners))
    await dynamoDb.putItem({ TableName, Item: { pk: { S: pk }, owner } });

  app.index = { indexName: 'byOwner', partitionKey: { name: 'owner', type: AttributeType.STRING } };
  await stack.reload();
  expect((await dynamoDb.scan({ TableName, IndexName: 'byOwner' })).Items).toEqual([
    { pk: { S: 'fits' }, owner: owners.fits },
  ]);
  expect((await dynamoDb.scan({ TableName })).Count).toBe(4);
});

test("the first release's data folder gains the index of each owner's items", async () => {
  const fixture = join(import.meta.dirname, '../stored/format-1');
  const dataDir = mkdtempSync(join(tmpdir(), 'reload-test-'));
  onTestFinished(() => rmSync(dataDir, { recursive: true }));
  cpSync(join(fixture, 'data'), dataDir, { recursive: true });
  const stack = await startLocalStack({ dataDir });
  onTestFinished(stack.stop);
  const { Items } = await new DynamoDB(clientConfig(stack, stack.dynamoDb)).query({
    TableName: stack.dynamoDb.table,
    IndexName: INDEXES.ownedItems.name,
    KeyConditionExpression: '#owner = :owner',
    ExpressionAttributeNames: { '#owner': 'owner' },
    ExpressionAttributeValues: { ':owner': { S: 'alice' } },
  });
  const { ids } = JSON.parse(readFileSync(join(fixture, 'contents.json'), 'utf8'));
  expect(Items.map(({ pk }) => pk.S)).toEqual(
    expect.arrayContaining(Object.values(ids).map((id) => expect.stringContaining(id))),
  );
});
