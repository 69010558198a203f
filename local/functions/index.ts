import { setMaxListeners } from 'node:events';
import { type Activity, createActivity } from '../activity.js';
import type { Runtime } from '../runtime.js';
import { scriptPath } from '../scripts.js';
import type { Resource } from '../template/deployment.js';
import type { LocalOptions } from '../types.js';
import { type CodeProps, codeFolder, type Entry, findEntry, layerModuleFolders } from './code.js';
import { createSlots, type InvocationOutcome, retryThrottled } from './concurrency.js';
import { type Execution, type ExecutionOptions, linkSdk, prepareExecution } from './environment.js';
import { createPool, type Pool } from './pool.js';

const DEFAULT_CONCURRENCY = 10;
const DEFAULT_MEMORY_MB = 128;
/** Lambda keeps an asynchronous event for six hours, and waits up to five minutes between tries. */
const EVENT_PATIENCE = { forMs: 21_600_000, maxBackoffMs: 300_000 };
const POLLER_MAX_BACKOFF_MS = 8000;

interface FunctionProps extends CodeProps {
  Role: string;
  Timeout?: number;
  MemorySize?: number;
  ReservedConcurrentExecutions?: number;
  Environment?: { Variables?: Record<string, unknown> };
}

export interface LocalFunction extends Resource, Execution, Omit<Pool, 'invoke'> {
  /** Never rejects. An invocation that still waits for a worker when `signal` aborts is dropped. */
  invoke(payload: string, signal?: AbortSignal): Promise<InvocationOutcome>;
  /** As a rule, a schedule or an `Event` invocation does: a throttled one is tried again. */
  invokeAsync(payload: string): Promise<InvocationOutcome>;
  /** As a queue's poller does: a throttled one is tried again while its messages are invisible. */
  invokeForPoller(payload: string, invisibleMs: number): Promise<InvocationOutcome>;
}

export interface Functions {
  all: LocalFunction[];
  /** By name or ARN, with or without a version. */
  find(reference: string): LocalFunction | undefined;
  invocations: Activity;
  stop(): Promise<void>;
}

type FunctionOptions = ExecutionOptions & Pick<LocalOptions, 'concurrency' | 'accountConcurrency' | 'accountMemoryMb'>;

function lambdaVariables({ name, props }: Resource<FunctionProps>): Record<string, string> {
  return {
    AWS_EXECUTION_ENV: `AWS_Lambda_${props.Runtime}`,
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(props.MemorySize ?? DEFAULT_MEMORY_MB),
    AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
    AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${name}`,
    AWS_LAMBDA_LOG_STREAM_NAME: 'local',
  };
}

function checkLimits(resources: Resource<FunctionProps>[], options: FunctionOptions): void {
  for (const name of ['concurrency', 'accountConcurrency', 'accountMemoryMb'] as const) {
    const value = options[name] ?? 1;
    if (!Number.isInteger(value) || value < 1) {
      throw new RangeError(`${name} must be a whole number from 1, but got ${value}`);
    }
  }
  const { accountMemoryMb: limit = Number.POSITIVE_INFINITY } = options;
  const tooLarge = resources.find(({ props }) => (props.MemorySize ?? DEFAULT_MEMORY_MB) > limit);
  if (!tooLarge) return;
  throw new Error(
    `${tooLarge.path}: 'MemorySize' value failed to satisfy constraint: Member must have value less than or equal to ${limit}. The setting maxMemory caps the service's functions`,
  );
}

export async function createFunctions(runtime: Runtime, options: FunctionOptions): Promise<Functions> {
  const resources = runtime.deployment.all<FunctionProps>('AWS::Lambda::Function');
  checkLimits(resources, options);
  const { concurrency = DEFAULT_CONCURRENCY, accountConcurrency = Number.POSITIVE_INFINITY } = options;
  const reservedInAll = resources.reduce((sum, { props }) => sum + (props.ReservedConcurrentExecutions ?? 0), 0);
  const unreserved = createSlots(accountConcurrency - reservedInAll, 'ConcurrentInvocationLimitExceeded');
  const script = await scriptPath('functions/worker', runtime.scratch);
  linkSdk(runtime.scratch, options.cwd);
  const invocations = createActivity();
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);

  const all = resources.map((resource): LocalFunction => {
    const { arn, props } = resource;
    const definition = {
      roleArn: props.Role,
      variables: props.Environment?.Variables,
      codeFolder: codeFolder(resource, runtime),
      moduleFolders: layerModuleFolders(resource, runtime),
    };
    const execution = prepareExecution(resource, definition, runtime, options);
    const environment = { ...execution.environment, ...lambdaVariables(resource) };
    let entry: Entry | undefined;

    const pool = createPool(
      {
        script,
        arn,
        environment,
        // Not before the first call: CDK's own helper functions, some in Python, are never run.
        entry(): Entry {
          entry ??= findEntry(resource, runtime);
          return entry;
        },
        timeoutMs: (props.Timeout ?? 3) * 1000,
        memoryMb: props.MemorySize ?? DEFAULT_MEMORY_MB,
        clockOffsetMs: runtime.clock.offsetMs,
        log: execution.log,
      },
      concurrency,
    );
    const reserved = props.ReservedConcurrentExecutions;
    const inSlot =
      reserved === undefined ? unreserved : createSlots(reserved, 'ReservedFunctionConcurrentInvocationLimitExceeded');
    const invoke: LocalFunction['invoke'] = (payload, abandoned) =>
      invocations.track(inSlot(() => pool.invoke(payload, abandoned)));
    return {
      ...resource,
      ...execution,
      ...pool,
      environment,
      invoke,
      invokeAsync: (payload) => retryThrottled(() => invoke(payload), { ...EVENT_PATIENCE, signal }),
      invokeForPoller: (payload, forMs) =>
        retryThrottled(() => invoke(payload), { forMs, maxBackoffMs: POLLER_MAX_BACKOFF_MS, signal }),
    };
  });

  return {
    all,
    invocations,
    find: (reference) =>
      all.find(({ name, arn }) => [name, arn].some((known) => `${reference}:`.startsWith(`${known}:`))),
    async stop(): Promise<void> {
      stopping.abort();
      await Promise.all(all.map((pool) => pool.stop()));
    },
  };
}
