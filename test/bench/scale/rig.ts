import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BACKGROUND_TIMEOUT } from '../../../lib/background.js';
import { bundleFolder } from '../../../lib/bundles.js';
import { startLocalStack } from '../../../local/index.js';
import { FUNCTIONS } from '../../../protocol/routes.js';

export async function withStack({ context, ...options }, work) {
  const stack = await startLocalStack({ ...options, context: { quota: '1TiB', sweepInterval: '1d', ...context } });
  try {
    await stack.idle();
    return await work(stack);
  } finally {
    await stack.stop();
  }
}

/** Each call answers the seconds since the one before. */
export function stopwatch() {
  let last = performance.now();
  return () => {
    const before = last;
    last = performance.now();
    return ((last - before) / 1000).toFixed(1);
  };
}

export async function digestAt(url) {
  const hash = createHash('sha256');
  for await (const block of (await fetch(url)).body) hash.update(block);
  return hash.digest('base64');
}

/** The local stack's workers share one process. To show its own memory, a function runs apart, under its own role. */
export async function functionApart(stack, id) {
  const args = [join(bundleFolder(), FUNCTIONS[id], 'index.mjs'), String(BACKGROUND_TIMEOUT.toMilliseconds())];
  const child = fork(new URL('./function-process.mjs', import.meta.url), args, {
    env: stack.functionEnvironment(id),
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const died = new AbortController();
  child.once('exit', () => died.abort(new Error(`${id} has died`)));
  const answer = async () => (await once(child, 'message', { signal: died.signal }))[0];
  await answer();
  const figures = { invocations: 0, 'function MiB': 0 };
  return {
    figures,
    stop: () => child.kill(),
    async invoke(event) {
      child.send(event);
      const { result, peakKiB } = await answer();
      figures.invocations++;
      figures['function MiB'] = Math.round(peakKiB / 1024);
      return result;
    },
  };
}

/** Runs `work` while the queue is served by a completion function that runs apart. */
export async function withCompletionApart(stack, work) {
  stack.holdQueue();
  const completion = await functionApart(stack, 'Completion');
  const handled = new Set();
  const isQueueDone = () => stack.queuedMessages().every(({ id }) => handled.has(id));
  let isDone = false;
  async function serveQueue() {
    while (!isDone) {
      const next = stack.queuedMessages().find(({ id, visibleAt }) => !handled.has(id) && visibleAt <= stack.now());
      await (next ? completion.invoke({ Records: [{ messageId: next.id, body: next.body }] }) : sleep(20));
      if (next) handled.add(next.id);
    }
  }
  try {
    const working = work(isQueueDone).finally(() => {
      isDone = true;
    });
    const [result] = await Promise.all([working, serveQueue()]);
    // A small file is finished in the call, where there is nothing to measure.
    return { result, figures: completion.figures.invocations > 0 ? completion.figures : {} };
  } finally {
    completion.stop();
  }
}
