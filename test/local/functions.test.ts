import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Lambda } from '@aws-sdk/client-lambda';
import { Duration } from 'aws-cdk-lib';
import { Code, Runtime } from 'aws-cdk-lib/aws-lambda';
import { afterAll, expect, test, vi } from 'vitest';
import { startLocalStack } from '../../local/index.js';
import { useStack } from '../support/stack.js';
import { clientConfig, smallStack } from './small-stack.js';

const project = mkdtempSync(join(tmpdir(), 'functions-test-'));
writeFileSync(join(project, 'package.json'), '{"type":"module"}');
afterAll(() => rmSync(project, { recursive: true }));

function asset(filename, source) {
  const folder = join(project, filename);
  mkdirSync(folder);
  writeFileSync(join(folder, filename), source);
  return Code.fromAsset(folder);
}

/** Runs the code that it is sent, so that each test shows what its function does. */
const RUN = `
  globalThis.id = Math.random();
  exports.handler = async ({ code }, context) => eval('(async () => {' + code + '})()');`;

vi.stubEnv('AWS_PROFILE', 'of-the-host');
const logs = [];
let onLogged = (_text) => {};
const stack = useStack({
  concurrency: 3,
  onLog(line) {
    logs.push(line);
    onLogged(line.text);
  },
  defineStack: smallStack(({ addFunction }) => {
    addFunction('Run', RUN, { environment: { GREETING: 'hello' } });
    addFunction('Brief', RUN, { timeout: Duration.seconds(1) });
    addFunction('InlineModule', 'export const handler = async () => "ran";');
    addFunction(
      'ModuleWithSdk',
      'import { S3 } from "@aws-sdk/client-s3"; export const handler = async () => S3 && "ran";',
    );
    const callback = 'exports.handler = (event, context, done) => { setTimeout(done, 1, null, "ran"); };';
    addFunction('Callback', callback, { runtime: Runtime.NODEJS_22_X });
    addFunction('LateCallback', callback);
    addFunction('AssetModule', asset('index.mjs', 'export const handler = await (async () => "ran");'));
    addFunction('AssetScript', asset('index.js', 'module.exports = { handler: async () => "ran" };'));
    addFunction('Broken', 'throw new Error("bad start");');
    addFunction('Python', 'pass', { runtime: Runtime.PYTHON_3_13 });
  }),
});

const run = (code, name = 'Run') => stack.invoke(name, { code });

test.each(['InlineModule', 'ModuleWithSdk', 'Callback', 'AssetModule', 'AssetScript'])(
  'runs the code of %s',
  async (name) => {
    expect(await stack.invoke(name)).toBe('ran');
  },
);

test.each([
  ['Broken', 'bad start'],
  ['LateCallback', 'takes a callback, which Lambda does not support from Node.js 24'],
  ['Python', 'Only Node.js functions run locally, and Small/Python uses python3.13'],
  ['Missing', 'The stack has no function Missing; it has: Run, Brief'],
])('says why %s cannot run', async (name, message) => {
  await expect(stack.invoke(name)).rejects.toThrow(message);
});

test("a function sees its own variables and none of the host's", async () => {
  const environment = await run('return { ...process.env }');
  expect(environment).toEqual(stack.functionEnvironment('Run'));
  expect(environment).toMatchObject({ GREETING: 'hello', AWS_ENDPOINT_URL_S3: stack.s3.endpoint });
  expect(environment.AWS_PROFILE).toBeUndefined();
  expect(environment.AWS_ACCESS_KEY_ID).not.toBe(stack.functionEnvironment('Brief').AWS_ACCESS_KEY_ID);
});

test("a function finds its code's root and the bucket's second address", async () => {
  expect(stack.functionEnvironment('AssetModule').LAMBDA_TASK_ROOT).toBe(join(project, 'index.mjs'));
  const second = await run('return process.env.S3_ALTERNATE_ENDPOINT');
  expect([second === stack.s3.alternateEndpoint, second === stack.s3.endpoint]).toEqual([true, false]);
  expect(await (await fetch(`${second}/missing/key`)).text()).toContain('NoSuchBucket');
});

test('an invocation runs to its end after its caller has hung up', async () => {
  const hangUp = new AbortController();
  const code = 'console.log("begun"); await new Promise((resolve) => setTimeout(resolve, 200)); console.log("ended");';
  const input = {
    FunctionName: stack.functionEnvironment('Run').AWS_LAMBDA_FUNCTION_NAME,
    Payload: JSON.stringify({ code }),
  };
  const call = new Lambda(clientConfig(stack, stack.dynamoDb)).invoke(input, { abortSignal: hangUp.signal });
  onLogged = (text) => text === 'begun' && hangUp.abort();
  await expect(call).rejects.toMatchObject({ name: 'AbortError' });
  await stack.idle();
  expect(logs.at(-1)).toEqual({ source: 'Run', text: 'ended' });
});

test("an environment over Lambda's 4 KB stops the start", async () => {
  const environment = { QUOTES: '"'.repeat(2048) };
  const defineStack = smallStack(({ addFunction }) => addFunction('Large', RUN, { environment }));
  await expect(startLocalStack({ defineStack })).rejects.toThrow('The environment of Small/Large is 4109 bytes');
});

test('its output has arrived, line by line, when it returns', async () => {
  logs.length = 0;
  await run('console.log("one\\ntwo"); console.error("three")');
  expect(logs).toEqual(['one', 'two', 'three'].map((text) => ({ source: 'Run', text })));
});

test('a worker stays warm after an error, and is replaced after an exit', async () => {
  const id = await run('return id');
  await expect(run('throw new TypeError("no")')).rejects.toThrow('Run failed: TypeError: no');
  expect(await run('return id')).toBe(id);
  await expect(run('process.exit(3)')).rejects.toThrow('Runtime exited with status 3');
  expect(await run('return id')).not.toBe(id);
});

test('the timeout kills even a busy loop', async () => {
  await expect(run('for (;;);', 'Brief')).rejects.toThrow('Task timed out after 1 seconds');
  expect(await run('return context.getRemainingTimeInMillis()', 'Brief')).toBeLessThanOrEqual(1000);
});

test('work that was not awaited stands still until the next invocation', async () => {
  await run('setTimeout(() => console.log("late"), 10)');
  await new Promise((resolve) => setTimeout(resolve, 150));
  expect(logs.map(({ text }) => text)).not.toContain('late');
  await run('await new Promise((resolve) => setTimeout(resolve, 20))');
  expect(logs.map(({ text }) => text)).toContain('late');
});

test('a burst waits for a bounded number of workers, each with one invocation at a time', async () => {
  const code = `
    if (globalThis.busy) throw new Error('shared');
    globalThis.busy = true;
    await new Promise((resolve) => setTimeout(resolve, 30));
    globalThis.busy = false;
    return id;`;
  const ids = await Promise.all(Array.from({ length: 40 }, () => run(code)));
  expect(new Set(ids).size).toBeGreaterThan(1);
  expect(new Set(ids).size).toBeLessThanOrEqual(3);
});

test('the clock moves inside a running function', async () => {
  const dayMs = 86_400_000;
  const running = run(`
    const start = Date.now();
    console.log('waiting');
    while (Date.now() < start + ${dayMs}) await new Promise((resolve) => setTimeout(resolve, 5));
    return [new Date() - start, new Date(5).getTime(), new Date() instanceof Date];`);
  await vi.waitUntil(() => logs.some(({ text }) => text === 'waiting'), 30_000);
  stack.advanceClock(dayMs);
  const [elapsedMs, ...rest] = await running;
  expect(elapsedMs).toBeGreaterThanOrEqual(dayMs);
  expect(rest).toEqual([5, true]);
});
