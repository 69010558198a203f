import { randomUUID } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../http.js';
import type { Entry } from './code.js';
import type { Outcome, WorkerInvocation, WorkerMessage, WorkerSetup } from './worker.js';

/** Lambda's limit on a synchronous request, and on its answer. */
export const MAX_PAYLOAD_BYTES = 6_291_456;
/** Lambda allows 10 s, but has a core for each cold start. */
const INIT_TIMEOUT_MS = 60_000;

export interface SandboxSpec {
  script: string;
  entry(): Entry;
  arn: string;
  environment: Record<string, string>;
  timeoutMs: number;
  memoryMb: number;
  clockOffsetMs: BigInt64Array;
  log(text: string): void;
}

/** One worker thread, which runs one invocation at a time. */
export interface Sandbox {
  /** Resolves once the code has loaded, or with the failure if it has not. */
  started: Promise<Outcome | undefined>;
  invoke(payload: string): Promise<Outcome>;
  isAlive(): boolean;
  kill(reason: string): Promise<void>;
}

export function failure(errorType: string, errorMessage: string): Outcome {
  return { failed: true, payload: JSON.stringify({ errorType, errorMessage }) };
}

export function startSandbox(spec: SandboxSpec): Sandbox {
  const wakeUp = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(spec.script, {
    workerData: { ...spec.entry(), clockOffsetMs: spec.clockOffsetMs, wakeUp } satisfies WorkerSetup,
    env: spec.environment,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: spec.memoryMb },
  });
  let death: Outcome | undefined;
  let settle: ((outcome?: Outcome) => void) | undefined;

  async function die(errorType: string, reason: string): Promise<void> {
    if (!death && settle) spec.log(`${errorType}: ${reason}`);
    death ??= failure(errorType, reason);
    await worker.terminate();
  }

  /** Waits for the worker's next answer, or for its end. */
  function answer(timeoutMs: number): Promise<Outcome | undefined> {
    const timer = setTimeout(die, timeoutMs, 'Sandbox.Timedout', `Task timed out after ${timeoutMs / 1000} seconds`);
    return new Promise((resolve) => {
      settle = (outcome): void => {
        clearTimeout(timer);
        settle = undefined;
        resolve(outcome);
      };
    });
  }

  worker.on('message', (message: WorkerMessage) => {
    if (message.type === 'log') spec.log(message.text);
    else if (!death) settle?.(message.type === 'done' ? message.outcome : undefined);
  });
  worker.on('error', (error) => die('Runtime.Unknown', messageOf(error)));
  worker.on('exit', (code) => {
    void die('Runtime.ExitError', `Runtime exited with status ${code}`);
    settle?.(death);
  });

  return {
    started: answer(INIT_TIMEOUT_MS),
    isAlive: (): boolean => !death,
    kill: (reason): Promise<void> => die('Runtime.ExitError', reason),
    async invoke(payload): Promise<Outcome> {
      const { arn, timeoutMs } = spec;
      const answered = answer(timeoutMs);
      worker.postMessage({ payload, arn, timeoutMs, requestId: randomUUID() } satisfies WorkerInvocation);
      Atomics.store(wakeUp, 0, 1);
      Atomics.notify(wakeUp, 0);
      const outcome = (await answered) as Outcome;
      if (Buffer.byteLength(outcome.payload) <= MAX_PAYLOAD_BYTES) return outcome;
      const reason = `Response payload size exceeded maximum allowed payload size (${MAX_PAYLOAD_BYTES} bytes).`;
      spec.log(reason);
      return failure('Function.ResponseSizeTooLarge', reason);
    },
  };
}
