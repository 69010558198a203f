// One execution environment.
import { pathToFileURL } from 'node:url';
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { followClock } from '../follow-clock.js';

export interface WorkerSetup {
  file: string;
  exportName: string;
  clockOffsetMs: BigInt64Array;
  /** Set to 1 when an invocation has been posted. */
  wakeUp: Int32Array;
}

export interface WorkerInvocation {
  payload: string;
  requestId: string;
  arn: string;
  timeoutMs: number;
}

/** JSON: the handler's result, or Lambda's description of its error. */
export interface Outcome {
  payload: string;
  failed: boolean;
}

export type WorkerMessage = { type: 'ready' } | { type: 'log'; text: string } | { type: 'done'; outcome: Outcome };

type Callback = (error: unknown, result?: unknown) => void;
type Handler = (event: unknown, context: object, callback: Callback) => unknown;

const { file, exportName, clockOffsetMs, wakeUp } = workerData as WorkerSetup;
const port = parentPort as MessagePort;
const post = (message: WorkerMessage): void => port.postMessage(message);

/** A worker's own streams are asynchronous: lines would arrive after the result, or never. */
function captureOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      post({ type: 'log', text: Buffer.from(chunk).toString() });
      const callback = rest.at(-1);
      if (typeof callback === 'function') process.nextTick(callback);
      return true;
    };
  }
}

async function invoke(handler: Handler, { payload, requestId, arn, timeoutMs }: WorkerInvocation): Promise<Outcome> {
  const deadline = performance.now() + timeoutMs;
  const context = {
    awsRequestId: requestId,
    invokedFunctionArn: arn,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
    getRemainingTimeInMillis: (): number => Math.max(0, Math.floor(deadline - performance.now())),
  };
  try {
    const result = await new Promise((resolve, reject) => {
      const returned = handler(JSON.parse(payload), context, (error, value) =>
        error ? reject(error) : resolve(value),
      );
      if (returned instanceof Promise || handler.length < 3) resolve(returned);
    });
    return { failed: false, payload: JSON.stringify(result) ?? 'null' };
  } catch (thrown) {
    const { name, message, stack = '' } = thrown instanceof Error ? thrown : new Error(String(thrown));
    console.error('Invoke Error', stack);
    return {
      failed: true,
      payload: JSON.stringify({ errorType: name, errorMessage: message, trace: stack.split('\n') }),
    };
  }
}

async function run(): Promise<never> {
  const module = await import(pathToFileURL(file).href);
  const handler = module[exportName] ?? module.default?.[exportName];
  if (typeof handler !== 'function') throw new Error(`${file} does not export a function named ${exportName}`);
  if (handler.length > 2 && Number(/nodejs(\d+)/.exec(process.env.AWS_EXECUTION_ENV ?? '')?.[1]) >= 24) {
    throw new Error(`${exportName} in ${file} takes a callback, which Lambda does not support from Node.js 24`);
  }
  // Keeps the thread alive when a handler waits for nothing that Node knows of, until its timeout.
  setInterval(() => {}, 3_600_000);
  post({ type: 'ready' });
  for (;;) {
    // Blocks the thread, as Lambda freezes it: work that a handler did not await stands still.
    Atomics.wait(wakeUp, 0, 0);
    Atomics.store(wakeUp, 0, 0);
    post({ type: 'done', outcome: await invoke(handler, receiveMessageOnPort(port)?.message) });
  }
}

followClock(() => Number(Atomics.load(clockOffsetMs, 0)));
captureOutput();
void run();
