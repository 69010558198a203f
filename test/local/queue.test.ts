import { PutObjectCommand } from '@aws-sdk/client-s3';
import { SQS } from '@aws-sdk/client-sqs';
import { Duration } from 'aws-cdk-lib';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { LambdaDestination, SqsDestination } from 'aws-cdk-lib/aws-s3-notifications';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { expect, test } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { bucketOf } from '../support/bucket.js';
import { useStack } from '../support/stack.js';
import { clientConfig, smallStack } from './small-stack.js';

const VISIBILITY_MS = 600_000;
const WORKER = `exports.handler = async ({ Records }) => {
  console.log(JSON.stringify(Records.map((record) => record.body)));
  if (Records.some((record) => record.body === 'crash')) process.exit(1);
  const failed = Records.filter((record) => record.body === 'fail');
  return { batchItemFailures: failed.map((record) => ({ itemIdentifier: record.messageId })) };
};`;

const defineStack = smallStack(({ stack, addFunction }) => {
  const deadLetterQueue = { queue: new Queue(stack, 'Dead'), maxReceiveCount: 2 };
  const queue = new Queue(stack, 'Work', { deadLetterQueue, visibilityTimeout: Duration.millis(VISIBILITY_MS) });
  addFunction('Worker', WORKER).addEventSource(
    new SqsEventSource(queue, { batchSize: 3, reportBatchItemFailures: true }),
  );
  const bucket = new Bucket(stack, 'Bucket');
  bucket.addObjectCreatedNotification(new SqsDestination(queue), { prefix: 'watched/' });
  const listener = addFunction(
    'Listener',
    'exports.handler = async ({ Records }) => console.log(JSON.stringify([Records[0].s3.object.key]));',
  );
  bucket.addObjectCreatedNotification(new LambdaDestination(listener), { prefix: 'direct/' });
  stack.exportValue(queue.queueUrl, { name: 'QueueUrl' });
});

const batches = [];
const stack = useStack({ defineStack, onLog: ({ text }) => text.startsWith('[') && batches.push(JSON.parse(text)) });

async function delivered() {
  await stack.idle();
  return batches.splice(0);
}

test('S3 sends its test event, then each new object under the prefix with its key encoded', async () => {
  expect(JSON.parse((await delivered())[0][0])).toMatchObject({ Event: 's3:TestEvent', Bucket: stack.s3.bucket });
  const { client, name } = bucketOf(stack);
  for (const Key of ['other', 'watched/a b+é'])
    await client.send(new PutObjectCommand({ Bucket: name, Key, Body: 'abc' }));
  expect((await delivered()).flat().flatMap((body) => JSON.parse(body).Records)).toMatchObject([
    { eventName: 'ObjectCreated:Put', s3: { bucket: { name }, object: { key: 'watched/a+b%2B%C3%A9', size: 3 } } },
  ]);
});

test('S3 invokes a function that it notifies', async () => {
  const { client, name } = bucketOf(stack);
  await client.send(new PutObjectCommand({ Bucket: name, Key: 'direct/a', Body: 'abc' }));
  expect(await delivered()).toEqual([['direct/a']]);
});

test('a delayed message waits for the clock', async () => {
  const sqs = new SQS(clientConfig(stack, stack.dynamoDb));
  const message = { QueueUrl: stack.outputs.ExportQueueUrl, MessageBody: 'später' };
  await expect(sqs.sendMessage({ ...message, DelaySeconds: 901 })).rejects.toThrow('DelaySeconds');
  await sqs.sendMessage({ ...message, DelaySeconds: 900 });
  expect(await delivered()).toEqual([]);
  stack.advanceClock(900_000);
  expect(await delivered()).toEqual([['später']]);
});

test('only the failed part of a batch comes again, and then goes to the dead-letter queue', async () => {
  const release = stack.holdQueue();
  for (const body of ['a', 'fail', 'b', 'c']) await stack.sendToQueue(body);
  release();
  expect((await delivered()).sort()).toEqual([['a', 'fail', 'b'], ['c']]);
  expect(stack.queuedMessages()).toMatchObject([{ body: 'fail', receiveCount: 1 }]);

  stack.advanceClock(VISIBILITY_MS);
  expect(await delivered()).toEqual([['fail']]);
  expect(stack.deadLetters()).toEqual([]);

  stack.advanceClock(VISIBILITY_MS);
  expect(await delivered()).toEqual([]);
  expect(stack.deadLetters()).toMatchObject([{ body: 'fail' }]);
  expect(stack.queuedMessages()).toEqual([]);
});

test('held messages can be delivered in any order', async () => {
  const release = stack.holdQueue();
  for (const body of ['first', 'second']) await stack.sendToQueue(body);
  expect(await delivered()).toEqual([]);
  await stack.deliverMessage(stack.queuedMessages()[1].id);
  release();
  expect(await delivered()).toEqual([['second'], ['first']]);
});

test('a message whose function dies stays in the queue', async () => {
  await stack.sendToQueue('crash');
  expect(await delivered()).toEqual([['crash']]);
  expect(stack.queuedMessages()).toMatchObject([{ body: 'crash', receiveCount: 1 }]);
});

test.each([
  ['AWS::IAM::Policy', 'Worker reads from Work, but its role does not allow sqs:ReceiveMessage'],
  ['AWS::SQS::QueuePolicy', 'whose policy does not let S3 send to it'],
])('without its %s the stack does not start, as it would not deploy', async (type, message) => {
  function editTemplate({ Resources }) {
    for (const id of Object.keys(Resources)) if (Resources[id].Type === type) delete Resources[id];
  }
  await expect(startLocalStack({ defineStack, editTemplate })).rejects.toThrow(message);
});
