import { messageOf } from '../http.js';
import { failure, type Sandbox, type SandboxSpec, startSandbox } from './sandbox.js';
import type { Outcome } from './worker.js';

const IDLE_MS = 60_000;
/** A burst is served sooner by the workers that are warm than by starting one for each request. */
const MAX_COLD_STARTS = 2;
const STOPPED = 'The local stack has stopped';

export interface Pool {
  /** Never rejects. An invocation that still waits for a worker when `signal` aborts is dropped. */
  invoke(payload: string, signal?: AbortSignal): Promise<Outcome>;
  killRunning(): Promise<void>;
  stop(): Promise<void>;
}

interface Job {
  payload: string;
  signal?: AbortSignal;
  resolve(outcome: Outcome): void;
}

/** The workers of one function. */
export function createPool(spec: SandboxSpec, concurrency: number): Pool {
  const waiting: Job[] = [];
  const starting = new Set<Sandbox>();
  const running = new Set<Sandbox>();
  const idle: { sandbox: Sandbox; reaper: NodeJS.Timeout }[] = [];
  let stopped = false;

  function returnToPool(sandbox: Sandbox): void {
    if (sandbox.isAlive()) {
      // The newest is used first, so the one that has been idle longest is at the front.
      const reaper = setTimeout(() => idle.shift()?.sandbox.kill('Idle'), IDLE_MS);
      idle.push({ sandbox, reaper });
    }
    dispatch();
  }

  async function run(sandbox: Sandbox, job: Job): Promise<void> {
    running.add(sandbox);
    job.resolve(job.signal?.aborted ? failure('Dropped', 'The caller has gone') : await sandbox.invoke(job.payload));
    running.delete(sandbox);
    returnToPool(sandbox);
  }

  async function startWorker(): Promise<void> {
    let sandbox: Sandbox;
    try {
      sandbox = startSandbox(spec);
    } catch (error) {
      spec.log(messageOf(error));
      for (const job of waiting.splice(0)) job.resolve(failure('Runtime.ImportModuleError', messageOf(error)));
      return;
    }
    starting.add(sandbox);
    const failed = await sandbox.started;
    starting.delete(sandbox);
    if (failed) waiting.shift()?.resolve(failed);
    returnToPool(sandbox);
  }

  function dispatch(): void {
    for (let job = waiting[0], free = idle.at(-1); job && free; job = waiting[0], free = idle.at(-1)) {
      clearTimeout(idle.pop()?.reaper);
      if (free.sandbox.isAlive()) void run(free.sandbox, waiting.shift() ?? job);
    }
    while (starting.size < Math.min(waiting.length, MAX_COLD_STARTS, concurrency - running.size)) void startWorker();
  }

  return {
    invoke(payload, signal): Promise<Outcome> {
      if (stopped) return Promise.resolve(failure('Runtime.ExitError', STOPPED));
      return new Promise((resolve) => {
        waiting.push({ payload, signal, resolve });
        dispatch();
      });
    },
    async killRunning(): Promise<void> {
      await Promise.all([...running].map((sandbox) => sandbox.kill('Killed by an interceptor')));
    },
    async stop(): Promise<void> {
      stopped = true;
      for (const job of waiting.splice(0)) job.resolve(failure('Runtime.ExitError', STOPPED));
      for (const { reaper } of idle) clearTimeout(reaper);
      const all = [...starting, ...running, ...idle.splice(0).map(({ sandbox }) => sandbox)];
      await Promise.all(all.map((sandbox) => sandbox.kill(STOPPED)));
    },
  };
}
