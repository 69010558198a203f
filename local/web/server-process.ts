import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent } from 'node:http';
import { type AddressInfo, connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Clock } from '../clock.js';
import { LOOPBACK } from '../http.js';
import type { WebMemory } from '../types.js';
import type { WebQuestion } from './preload.js';

const MEMORY_MB = 2048;
const START_TIMEOUT_MS = 60_000;
const START_POLL_MS = 15;
/** What Lambda leaves between SIGTERM and SIGKILL. */
const SHUTDOWN_GRACE_MS = 1000;

export interface ServerSpec {
  file: string;
  folder: string;
  preload: string;
  environment: Record<string, string>;
  clock: Clock;
  log(line: string): void;
}

/** One execution environment of a web function. */
export interface ServerProcess {
  pid: number;
  port: number;
  agent: Agent;
  exited: Promise<unknown>;
  /** Resolves when the server listens and has the stack's time; rejects if it never does. */
  ready(): Promise<void>;
  memory(): Promise<WebMemory | undefined>;
  stop(): Promise<void>;
  kill(): Promise<void>;
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, LOOPBACK);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  const isConnected = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return isConnected;
}

export async function startServerProcess({ file, folder, clock, log, ...spec }: ServerSpec): Promise<ServerProcess> {
  const port = await freePort();
  const address = `${LOOPBACK}:${port}`;
  const clockOffsetMs = (): number => Number(Atomics.load(clock.offsetMs, 0));
  const child = fork(file, {
    cwd: folder,
    env: { ...spec.environment, AWS_LAMBDA_HTTP_ENDPOINT: address, LOCAL_CLOCK_OFFSET_MS: String(clockOffsetMs()) },
    execArgv: [`--max-old-space-size=${MEMORY_MB}`, '--import', pathToFileURL(spec.preload).href],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  for (const input of [child.stdout, child.stderr]) if (input) createInterface({ input }).on('line', log);
  const agent = new Agent({ keepAlive: true });
  const askers: ((memory?: WebMemory) => void)[] = [];
  let hasExited = false;
  let clockSet: Promise<unknown> | undefined;

  function ask(): Promise<WebMemory | undefined> {
    if (hasExited) return Promise.resolve(undefined);
    child.send({ clockOffsetMs: clockOffsetMs() } satisfies WebQuestion, () => {});
    return new Promise((resolve) => askers.push(resolve));
  }

  child.on('message', (memory: WebMemory) => askers.shift()?.(memory));
  const stopFollowing = clock.onAdvance(() => {
    clockSet = ask();
  });
  const exited = once(child, 'close')
    .catch((error: Error) => log(error.message))
    .then(() => {
      hasExited = true;
      stopFollowing();
      agent.destroy();
      for (const answer of askers.splice(0)) answer();
    });

  async function kill(): Promise<void> {
    child.kill('SIGKILL');
    await exited;
  }

  async function waitUntilListening(): Promise<void> {
    const deadline = performance.now() + START_TIMEOUT_MS;
    while (!(await isListening(port))) {
      if (performance.now() > deadline) await kill();
      if (hasExited) throw new Error(`${file} did not listen at AWS_LAMBDA_HTTP_ENDPOINT (${address})`);
      await sleep(START_POLL_MS);
    }
  }

  let listening: Promise<void> | undefined;
  return {
    pid: child.pid ?? 0,
    port,
    agent,
    exited,
    memory: ask,
    kill,
    async ready(): Promise<void> {
      listening ??= waitUntilListening();
      await listening;
      await clockSet;
    },
    async stop(): Promise<void> {
      const timer = setTimeout(kill, SHUTDOWN_GRACE_MS);
      child.kill('SIGTERM');
      await exited;
      clearTimeout(timer);
    },
  };
}
