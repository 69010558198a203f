import { Lambda } from '@aws-sdk/client-lambda';
import { Duration } from 'aws-cdk-lib';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { expect, test, vi } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { useStack } from '../support/stack.js';
import { clientConfig, ECHO, OPEN, smallStack } from './small-stack.js';

/** Runs until the stack's clock has moved a minute on. */
const BUSY = `exports.handler = async () => {
  const start = Date.now();
  console.log('started');
  while (Date.now() < start + 60000) await new Promise((resolve) => setTimeout(resolve, 10));
};`;
const PAGE = 'https://page.example';

const logs = [];
const stack = useStack({
  accountConcurrency: 4,
  gatewayErrorsLackCors: true,
  onLog: ({ source }) => logs.push(source),
  defineStack: smallStack(
    ({ stack, addFunction, addRoute }) => {
      addRoute('GET /echo', addFunction('Echo', ECHO, { functionName: 'echo' }), OPEN);
      addFunction('Busy', BUSY);
      addFunction('Reserved', BUSY, { functionName: 'reserved', reservedConcurrentExecutions: 1 });
      addFunction('Quick', 'exports.handler = async () => console.log("ran");', { functionName: 'quick' });
      const queue = new Queue(stack, 'Queue', { visibilityTimeout: Duration.hours(1) });
      addFunction('Worker', BUSY).addEventSource(new SqsEventSource(queue, { batchSize: 1, maxConcurrency: 2 }));
    },
    { corsPreflight: { allowOrigins: [PAGE] } },
  ),
});

const lambda = () => new Lambda(clientConfig(stack, stack.dynamoDb));
const hasLogged = (source, times) => vi.waitUntil(() => logs.filter((id) => id === source).length >= times, 60_000);

function finishBusyWork() {
  stack.advanceClock(60_000);
  logs.length = 0;
}

async function echo() {
  const { status, headers } = await fetch(`${stack.apiUrl}/echo`, { headers: { origin: PAGE } });
  return [status, headers.get('access-control-allow-origin')];
}

test('a full pool refuses callers that wait, and puts off events and messages', async () => {
  const busy = [1, 2, 3].map(() => stack.invoke('Busy'));
  await hasLogged('Busy', 3);
  expect(await echo()).toEqual([503, null]);
  await expect(lambda().invoke({ FunctionName: 'echo' })).rejects.toMatchObject({
    name: 'TooManyRequestsException',
    Reason: 'ConcurrentInvocationLimitExceeded',
  });
  expect((await lambda().invoke({ FunctionName: 'quick', InvocationType: 'Event' })).StatusCode).toBe(202);
  await stack.sendToQueue('later');

  busy.push(stack.invoke('Reserved'));
  await hasLogged('Reserved', 1);
  await expect(lambda().invoke({ FunctionName: 'reserved' })).rejects.toMatchObject({
    Reason: 'ReservedFunctionConcurrentInvocationLimitExceeded',
  });
  expect(logs).toEqual(['Busy', 'Busy', 'Busy', 'Reserved']);

  finishBusyWork();
  await Promise.all([...busy, hasLogged('Quick', 1), hasLogged('Worker', 1)]);
  finishBusyWork();
  await stack.idle();
  expect([stack.queuedMessages(), await echo()]).toEqual([[], [200, PAGE]]);
});

test("an event source's maximum concurrency leaves the rest of the pool free", async () => {
  for (const body of ['a', 'b', 'c']) await stack.sendToQueue(body);
  await hasLogged('Worker', 2);
  expect(stack.queuedMessages().map(({ receiveCount }) => receiveCount)).toEqual([1, 1, 0]);
  expect(await echo()).toEqual([200, PAGE]);
});

test("a function over the account's memory limit stops the start", async () => {
  const defineStack = smallStack(({ addFunction }) => addFunction('Large', ECHO, { memorySize: 513 }));
  await expect(startLocalStack({ defineStack, accountMemoryMb: 512 })).rejects.toThrow(
    /Small\/Large: 'MemorySize' .* less than or equal to 512/,
  );
});
