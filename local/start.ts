import { createHash } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createActivity } from './activity.js';
import { createClock } from './clock.js';
import { startCloud } from './cloud.js';
import { createControlHandler } from './control.js';
import { openDataFolder } from './data-folder.js';
import { assignPorts, openPorts, type Ports } from './endpoints.js';
import { jsonReply, messageOf, send } from './http.js';
import { createPageHandler } from './page/index.js';
import type { Runtime } from './runtime.js';
import { createShutdown, type Shutdown } from './shutdown.js';
import { createHandle, type Lifecycle, linkInPlaceOfToken } from './stack-handle.js';
import type { Assembly } from './template/assembly.js';
import { deploy } from './template/deployment.js';
import { synthesize } from './template/synthesize.js';
import { reportUnsupported } from './template/unsupported.js';
import type { LocalOptions, LocalStack } from './types.js';

/** How long a reload lets running functions finish. */
const RELOAD_GRACE_MS = 3000;

/** What outlives a reload. */
interface Host extends Pick<Runtime, 'clock' | 'data' | 'notice'> {
  ports: Ports;
  options: LocalOptions;
}

/** One synthesis. */
interface Build {
  assembly: Assembly;
  scratch: string;
  /** Templates name their assets by hash, so this changes with any function's code too. */
  fingerprint: string;
}

interface Running extends Pick<Shutdown, 'stop'> {
  build: Build;
  stack: LocalStack;
}

const discard = ({ scratch }: Pick<Build, 'scratch'>): Promise<void> => rm(scratch, { recursive: true, force: true });

async function makeBuild({ options, data }: Host): Promise<Build> {
  const scratch = await mkdtemp(join(data.scratch, 'build-'));
  const assembly = await synthesize(options, scratch).catch(async (error: unknown) => {
    await discard({ scratch });
    throw error;
  });
  const fingerprint = createHash('sha256').update(JSON.stringify(assembly)).digest('hex');
  return { assembly, scratch, fingerprint };
}

function answerIdlePorts({ ports }: Host, status: number, message: string): void {
  for (const endpoint of ports.all()) {
    if (!endpoint.isServing()) endpoint.serve((_request, response) => send(response, jsonReply(status, { message })));
  }
}

async function run(host: Host, build: Build, lifecycle: Lifecycle): Promise<Running> {
  const { ports, options, ...shared } = host;
  const { onStop, stop } = createShutdown();
  try {
    const deployment = deploy(build.assembly, ports.aws.url, host.notice);
    const endpoints = await assignPorts(ports, deployment);
    const runtime = { ...shared, deployment, endpoints, scratch: build.scratch, background: createActivity() };
    if (options.app) reportUnsupported(runtime);
    const cloud = await startCloud(runtime, options, onStop);
    const stack = createHandle(runtime, cloud, lifecycle);
    const { apiUrl, controlUrl, publicUrl } = stack;
    const page = createPageHandler({ apiUrl, controlUrl, publicUrl, s3Url: stack.s3.endpoint });
    ports.control.serve(
      createControlHandler({ ...stack, linkInPlaceOfToken: (user) => linkInPlaceOfToken(cloud, user) }, page),
    );
    answerIdlePorts(host, 404, 'The stack no longer has the resource that answered here');
    return { build, stack, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function start(options: LocalOptions, { onStop, stop }: Shutdown): Promise<LocalStack> {
  const clock = createClock();
  const notice = (text: string): void => options.onLog?.({ source: 'local', text });
  const data = await openDataFolder(options.dataDir);
  onStop(data.close);
  const ports = await openPorts(options.port ?? 0, { clock, notice }, ({ close }) => onStop(close));
  const host = { clock, data, notice, ports, options };
  let reloading: Promise<unknown> = Promise.resolve();
  let isStopping = false;

  async function replace(): Promise<LocalStack> {
    if (isStopping) throw new Error('The local stack has stopped');
    const [previous, build] = [running.build, await makeBuild(host)];
    if (build.fingerprint === previous.fingerprint) return discard(build).then(() => running.stack);
    await Promise.race([running.stack.idle(), sleep(RELOAD_GRACE_MS, undefined, { ref: false })]);
    await running.stop();
    try {
      running = await run(host, build, lifecycle);
      return running.stack;
    } catch (error) {
      running = await run(host, previous, lifecycle).catch((cause: unknown) => {
        answerIdlePorts(host, 503, messageOf(cause));
        throw cause;
      });
      throw error;
    } finally {
      await discard(running.build === build ? previous : build);
    }
  }

  const lifecycle: Lifecycle = {
    stop,
    reload(): Promise<LocalStack> {
      const reloaded = reloading.then(replace);
      reloading = reloaded.catch(() => {});
      return reloaded;
    },
  };
  let running = await run(host, await makeBuild(host), lifecycle);
  onStop(async () => {
    isStopping = true;
    await reloading;
    await running.stop();
  });
  return running.stack;
}

/** Synthesizes the stack and runs it on 127.0.0.1. If that fails, nothing is left running. */
export async function startLocalStack(options: LocalOptions = {}): Promise<LocalStack> {
  const shutdown = createShutdown();
  try {
    return await start(options, shutdown);
  } catch (error) {
    await shutdown.stop();
    throw error;
  }
}
