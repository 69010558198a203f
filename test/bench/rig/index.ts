import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AwsCall } from '../../../local/aws/types.js';
import { median } from '../report.js';
import { startChild } from './child.js';
import { isOurs, openClient, type Uploader } from './clients.js';
import { type Sample, sampleMaker } from './files.js';
import { type Profile, startLink } from './link.js';

const STORES_BYTES = ['UploadPart', 'PutObject', 'PostObject'];
/** What each call of a server to AWS takes beyond the local service's own time, so that calls in a row show. */
const AWS_DELAYS_MS = { s3: 20, dynamodb: 5, sqs: 10, events: 10 };
const LONGEST_RUN_MS = 15 * 60_000;

export interface Outcome {
  /** Until the store had the last byte, by the store's own account. */
  seconds: number;
  /** Until the client said so: for ours, that the file is `ready`. */
  doneSeconds: number;
  /** The same for the first file to be done, and for the median one. */
  firstDoneSeconds: number;
  medianDoneSeconds: number;
  /** To the client's own server, without preflights. Counted by the link. */
  apiCalls: number;
  preflights: number;
  awsCalls: AwsCall[];
}

export interface RunOptions {
  /** Without one, the client reaches the servers directly. */
  profile?: Profile;
  /** Called before the upload; what it returns is called after it. */
  watch?(uploader: Uploader): Promise<() => void>;
}

export type Rig = Awaited<ReturnType<typeof startRig>>;

const portOf = (url: string) => Number(new URL(url).port);
/** The tus store keeps its notes on an upload beside it. */
const isNote = (key: string) => key.endsWith('.info');

function checkStored(client: string, objects: Record<string, string>, sample: Sample) {
  const keys = Object.keys(objects).filter((key) => !isNote(key));
  const digests = keys.map((key) => objects[key]);
  if (String(digests.sort()) !== String(sample.digests.toSorted())) {
    throw new Error(
      `${client} left ${keys.length} objects, which are not the ${sample.paths.length} that it was given`,
    );
  }
  const stray = isOurs(client) && keys.find((key) => !key.startsWith('files/'));
  if (stray) throw new Error(`${client} left ${stray} outside files/`);
}

function inTime<T>(client: string, work: Promise<T>) {
  return new Promise<T>((resolve, reject) => {
    const timer = setTimeout(reject, LONGEST_RUN_MS, new Error(`${client} took over ${LONGEST_RUN_MS / 1000} s`));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The local stack and the peers' servers, each in a process of its own, on one store and behind one link. */
export async function startRig() {
  const scratch = mkdtempSync(join(tmpdir(), 'direct-uploads-bench-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  const stack = startChild(new URL('../servers/stack.ts', import.meta.url));
  const peers = startChild(new URL('../servers/peers.ts', import.meta.url));
  const { apiUrl, streamUrl, s3 } = await stack.call('start', join(scratch, 'data'));
  const { companionUrl, tusUrl } = await peers.call('start', s3, scratch);
  const bucketPorts = [s3.endpoint, s3.alternateEndpoint].map(portOf);
  const link = await startLink([...[apiUrl, streamUrl, companionUrl, tusUrl].map(portOf), ...bucketPorts]);

  /** Uploads the sample once, as a new user, and throws unless the bucket then holds exactly its files. */
  async function run(client: string, sample: Sample, { profile, watch }: RunOptions = {}): Promise<Outcome> {
    const addresses = { apiUrl, companionUrl, tusUrl, s3, token: await stack.call('token', randomUUID()) };
    const requests = profile ? link.reset(profile) : [];
    // lib-storage has no server: its calls come over the link.
    await stack.call('delay', profile?.roundTripMs && client !== 'lib-storage' ? AWS_DELAYS_MS : {});
    const uploader = await openClient(client, profile ? link.detours : {}, scratch);
    const stopWatching = await watch?.(uploader);
    const { startedAt, doneAts } = await inTime(client, uploader.upload(sample.paths, addresses)).finally(() => {
      stopWatching?.();
      return uploader.close();
    });
    const { calls, objects } = await stack.call('collect');
    checkStored(client, objects, sample);
    const stored = calls.findLast(
      ({ operation, status, resource }) => STORES_BYTES.includes(operation) && status < 300 && !isNote(resource),
    );
    const doneTimes = doneAts.map((at) => (at - startedAt) / 1000);
    if (doneTimes.length !== sample.paths.length)
      throw new Error(`${client} reported ${doneTimes.length} files as done`);
    return {
      seconds: (stored.at - startedAt) / 1000,
      doneSeconds: Math.max(...doneTimes),
      firstDoneSeconds: Math.min(...doneTimes),
      medianDoneSeconds: median(doneTimes),
      apiCalls: requests.filter(({ port, method }) => !bucketPorts.includes(port) && method !== 'OPTIONS').length,
      preflights: requests.filter(({ method }) => method === 'OPTIONS').length,
      awsCalls: calls,
    };
  }

  return {
    run,
    scratch,
    sample: sampleMaker(scratch),
    environmentOf: (id: string): Promise<Record<string, string>> => stack.call('environment', id),
    async stop() {
      link.close();
      await Promise.all([stack.stop(), peers.stop()]);
    },
  };
}
