import { CognitoIdentityProvider } from '@aws-sdk/client-cognito-identity-provider';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { EventBridge } from '@aws-sdk/client-eventbridge';
import { Lambda } from '@aws-sdk/client-lambda';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { CfnOutput } from 'aws-cdk-lib';
import { HttpUserPoolAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { AttributeType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { EventBus, Match, Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction, SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { AccountRootPrincipal, PolicyStatement, Role } from 'aws-cdk-lib/aws-iam';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useStack } from '../support/stack.js';
import { clientConfig, ECHO, smallStack } from './small-stack.js';

const WRITER = `
  const { DynamoDB } = require('@aws-sdk/client-dynamodb');
  exports.handler = (input) => new DynamoDB({ maxAttempts: 1 }).putItem(input);`;

const heard = [];
const stack = useStack({
  secrets: { granted: 'one', other: 'two' },
  onLog: ({ source, text }) => source === 'Listener' && heard.push(text),
  defineStack: smallStack(({ stack, addFunction, addRoute }) => {
    const role = new Role(stack, 'BackEnd', { assumedBy: new AccountRootPrincipal() });
    const table = new Table(stack, 'Table', { partitionKey: { name: 'pk', type: AttributeType.STRING } });
    table.addGlobalSecondaryIndex({ indexName: 'byTag', partitionKey: { name: 'tag', type: AttributeType.STRING } });
    role.addToPolicy(
      new PolicyStatement({ actions: ['dynamodb:Query', 'dynamodb:BatchGetItem'], resources: [table.tableArn] }),
    );
    table.grantWriteData(addFunction('Writer', WRITER));
    Secret.fromSecretNameV2(stack, 'Secret', 'granted').grantRead(role);
    addFunction('Throws', 'exports.handler = async () => { throw new Error("no"); };', {
      functionName: 'throws',
    }).grantInvoke(role);

    const eventBus = EventBus.fromEventBusName(stack, 'Bus', 'imported');
    eventBus.grantPutEventsTo(role);
    const listener = addFunction('Listener', 'exports.handler = async (event) => console.log(event.detail.key);');
    new Rule(stack, 'Rule', {
      eventBus,
      eventPattern: { source: ['test'], detail: { key: Match.prefix('files/'), size: Match.greaterThanOrEqual(5) } },
      targets: [new LambdaFunction(listener), new SqsQueue(new Queue(stack, 'Queue'))],
    });

    const pool = new UserPool(stack, 'Pool');
    const client = pool.addClient('Client', { authFlows: { userPassword: true } });
    const authorizer = new HttpUserPoolAuthorizer('Pool', pool, { userPoolClients: [client] });
    addRoute('GET /me', addFunction('Echo', ECHO, { functionName: 'echo' }), { authorizer });
    new CfnOutput(stack, 'ClientId', { value: client.userPoolClientId });
  }),
});

const asAdmin = (Client) => new Client(clientConfig(stack, stack.dynamoDb));
const asBackEnd = (Client) => new Client(clientConfig(stack, stack.roleCredentials('BackEnd')));
const itemAt = (pk, more = {}) => ({ TableName: stack.dynamoDb.table, Item: { pk: { S: pk }, ...more } });
const isStored = async (pk) =>
  (await asAdmin(DynamoDB).getItem({ TableName: stack.dynamoDb.table, Key: { pk: { S: pk } } })).Item !== undefined;
const entry = (detail, EventBusName = 'imported') => ({
  EventBusName,
  Source: 'test',
  DetailType: 'T',
  Detail: JSON.stringify(detail),
});

describe('DynamoDB', () => {
  test('a grant on the table does not cover its index, nor other actions', async () => {
    const query = { TableName: stack.dynamoDb.table, ExpressionAttributeValues: { ':v': { S: 'x' } } };
    const dynamoDb = asBackEnd(DynamoDB);
    expect((await dynamoDb.query({ ...query, KeyConditionExpression: 'pk = :v' })).Count).toBe(0);
    await expect(dynamoDb.query({ ...query, IndexName: 'byTag', KeyConditionExpression: 'tag = :v' })).rejects.toThrow(
      /BackEnd is not authorized to perform: dynamodb:Query on resource: .*index\/byTag/,
    );
    await expect(dynamoDb.putItem(itemAt('denied'))).rejects.toMatchObject({ name: 'AccessDeniedException' });
    expect(await isStored('denied')).toBe(false);
  });

  test('a write is billed by size, for each index entry that it changes, and when its condition fails', async () => {
    const billed = [];
    onTestFinished(stack.onCall(({ writeUnits }) => billed.push(writeUnits)));
    const dynamoDb = asAdmin(DynamoDB);
    const { TableName, Item: Key } = itemAt('billed');
    const text = { S: 'é'.repeat(1100) };
    await dynamoDb.putItem(itemAt('billed'));
    await dynamoDb.putItem(itemAt('billed', { text }));
    await dynamoDb.putItem(itemAt('billed', { text, tag: { S: 'a' } }));
    await dynamoDb.putItem(itemAt('billed', { text, tag: { S: 'a' } }));
    await dynamoDb.putItem(itemAt('billed', { tag: { S: 'b' } }));
    await expect(
      dynamoDb.putItem({ ...itemAt('billed'), ConditionExpression: 'attribute_not_exists(pk)' }),
    ).rejects.toThrow();
    await dynamoDb.getItem({ TableName, Key });
    await dynamoDb.deleteItem({ TableName, Key });
    expect(billed).toEqual([1, 3, 3 + 3, 3, 3 + 3 + 1, 1, 0, 1 + 1]);
  });

  test('a wrong secret key is refused', async () => {
    const dynamoDb = new DynamoDB(clientConfig(stack, { ...stack.dynamoDb, secretAccessKey: 'wrong' }));
    await expect(dynamoDb.putItem(itemAt('forged'))).rejects.toMatchObject({ name: 'InvalidSignatureException' });
  });

  test.each([
    ['an empty index key', { tag: { S: '' } }],
    ['a long index key', { tag: { S: 'x'.repeat(2049) } }],
    ['33 levels of nesting', { deep: Array.from({ length: 33 }).reduce((inner) => ({ L: [inner] }), { S: '' }) }],
  ])('refuses %s, as AWS does', async (_, attributes) => {
    const [[name, value]] = Object.entries(attributes);
    const { TableName, Item: Key } = itemAt('invalid');
    const update = { TableName, Key, UpdateExpression: `SET ${name} = :v`, ExpressionAttributeValues: { ':v': value } };
    await expect(asAdmin(DynamoDB).putItem(itemAt('invalid', attributes))).rejects.toMatchObject({
      name: 'ValidationException',
    });
    await expect(asAdmin(DynamoDB).updateItem(update)).rejects.toMatchObject({ name: 'ValidationException' });
  });
});

describe('faults', () => {
  test.each([
    ['error', 'InternalServerError', false],
    ['error-in-200', 'InternalServerError', false],
    ['lose-answer', 'socket hang up', true],
    ['kill', 'Killed by an interceptor', true],
  ])('%s fails with %s; the write takes effect: %s', async (fault, message, takesEffect) => {
    const calls = [];
    onTestFinished(stack.onCall((call) => calls.push(call)));
    onTestFinished(stack.intercept(({ caller }) => (caller === 'Writer' ? fault : undefined)));
    await expect(stack.invoke('Writer', itemAt(fault))).rejects.toThrow(message);
    expect(calls).toMatchObject([{ service: 'dynamodb', operation: 'PutItem', resource: stack.dynamoDb.table }]);
    expect(await isStored(fault)).toBe(takesEffect);
  });

  test('batch calls fail entry by entry inside a 200', async () => {
    onTestFinished(stack.intercept(() => 'error-in-200'));
    const RequestItems = { [stack.dynamoDb.table]: { Keys: [{ pk: { S: 'a' } }] } };
    expect((await asBackEnd(DynamoDB).batchGetItem({ RequestItems })).UnprocessedKeys).toEqual(RequestItems);
    expect((await asBackEnd(EventBridge).putEvents({ Entries: [entry({}), entry({})] })).FailedEntryCount).toBe(2);
    expect(stack.events()).toEqual([]);
  });

  test('or in their first entry alone', async () => {
    const TableName = stack.dynamoDb.table;
    const Keys = ['first', 'second'].map((S) => ({ pk: { S } }));
    for (const Item of Keys) await asAdmin(DynamoDB).putItem({ TableName, Item });
    onTestFinished(stack.intercept(() => 'first-entry-fails'));
    expect(await asBackEnd(DynamoDB).batchGetItem({ RequestItems: { [TableName]: { Keys } } })).toMatchObject({
      Responses: { [TableName]: [Keys[1]] },
      UnprocessedKeys: { [TableName]: { Keys: [Keys[0]] } },
    });
    const { Entries } = await asBackEnd(EventBridge).putEvents({ Entries: [entry({ at: 0 }), entry({ at: 1 })] });
    expect(Entries.map(({ ErrorCode }) => ErrorCode)).toEqual(['InternalFailure', undefined]);
    expect(stack.events().map(({ detail }) => detail)).toEqual([{ at: 1 }]);
  });
});

test('events are recorded, and reach the targets of the rules that match', async () => {
  const before = stack.events().length;
  const details = [
    { key: 'files/a', size: 5 },
    { key: 'files/b', size: 4 },
    { key: 'tmp/c', size: 5 },
  ];
  await asBackEnd(EventBridge).putEvents({ Entries: details.map((detail) => entry(detail)) });
  const elsewhere = { Entries: [entry(details[0], 'default')] };
  await expect(asBackEnd(EventBridge).putEvents(elsewhere)).rejects.toMatchObject({ name: 'AccessDeniedException' });
  await asAdmin(EventBridge).putEvents(elsewhere);
  await stack.idle();
  expect(stack.events()).toHaveLength(before + 4);
  expect(heard).toEqual(['files/a']);
  expect(stack.queuedMessages().map(({ body }) => JSON.parse(body).detail)).toEqual([details[0]]);
});

test('Invoke needs its grant, and reports an error of the function', async () => {
  const failed = await asBackEnd(Lambda).invoke({
    FunctionName: 'arn:aws:lambda:us-east-1:000000000000:function:throws',
  });
  expect([failed.FunctionError, JSON.parse(failed.Payload.transformToString()).errorMessage]).toEqual([
    'Unhandled',
    'no',
  ]);
  await expect(asBackEnd(Lambda).invoke({ FunctionName: 'echo' })).rejects.toMatchObject({
    name: 'AccessDeniedException',
  });
  expect((await asAdmin(Lambda).invoke({ FunctionName: 'echo', Payload: '[1]' })).Payload.transformToString()).toBe(
    '[1]',
  );
});

test('a secret needs its grant', async () => {
  const secrets = asBackEnd(SecretsManager);
  expect((await secrets.getSecretValue({ SecretId: 'granted' })).SecretString).toBe('one');
  await expect(secrets.getSecretValue({ SecretId: 'other' })).rejects.toMatchObject({ name: 'AccessDeniedException' });
});

test("the user pool's tokens open the API, but for the refresh token", async () => {
  const signIn = async (AuthFlow, AuthParameters) =>
    (
      await asAdmin(CognitoIdentityProvider).initiateAuth({
        ClientId: stack.outputs.ClientId,
        AuthFlow,
        AuthParameters,
      })
    ).AuthenticationResult;
  await expect(signIn('USER_PASSWORD_AUTH', { USERNAME: 'ann', PASSWORD: 'guess' })).rejects.toMatchObject({
    name: 'NotAuthorizedException',
  });
  const { AccessToken, RefreshToken } = await signIn('USER_PASSWORD_AUTH', { USERNAME: 'ann', PASSWORD: 'local' });
  const { IdToken } = await signIn('REFRESH_TOKEN_AUTH', { REFRESH_TOKEN: RefreshToken });
  const answers = [AccessToken, IdToken, RefreshToken].map((authorization) =>
    fetch(`${stack.apiUrl}/me`, { headers: { authorization } }),
  );
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 200, 401]);
});
