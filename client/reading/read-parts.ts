import { MiB } from '../../protocol/limits.js';
import { countParts } from '../../protocol/parts.js';
import type { DeclaredChecksum, StoredPart } from '../../protocol/wire.js';
import { sourceChanged, UploadError } from '../errors.js';
import type { Job } from '../job/job.js';
import type { Part } from '../job/source.js';
import { fromBase64, hash, toHex } from '../platform/hash.js';
import { type Body, sizeOf } from '../platform/platform.js';
import type { Slot } from '../scheduling/scheduler.js';
import { abortable, ignore } from '../support/signals.js';
import { PARALLEL_READS_PER_FILE, PART_WEIGHT, SLOW_READ_MS } from '../support/tuning.js';
import type { BlobLike } from '../types.js';

/** The parts of one run, in the order of work: missing ones first, so that checking the rest overlaps with sending. */
export interface Parts {
  /** Reads and hashes every part up to this one. Undefined past the end. */
  at(index: number): Promise<Part | undefined>;
  /** 0 for a stream. */
  count: number;
  /** Those that are hashed so far. */
  hashed: Part[];
  /** Of the whole source, unless that has changed since the run began. A stream must have been read to its end. */
  checksum(): Promise<DeclaredChecksum>;
}

/** What a source weighs in the scheduler's `work`. A file holds no memory, so it counts for less than a stream. */
export function weightOf({ source: { file } }: Job): number {
  return file ? Math.min(Math.ceil(sizeOf(file) / MiB) || 1, 2 * PART_WEIGHT) : PART_WEIGHT;
}

export async function requireUnchanged(job: Job, { body, sha256 }: Part, signal: AbortSignal): Promise<void> {
  if ((await hash(job.platform, body as Body, signal)) !== sha256) throw sourceChanged();
}

async function isStored(job: Job, part: Part, known: StoredPart | undefined, signal: AbortSignal): Promise<boolean> {
  const { body, sha256 } = part;
  if (!body && !known) throw new UploadError('parts_missing', 'The stream cannot be read again');
  if (!body || !known) return !body;
  if (known.sha256) return known.sha256 === sha256;
  // Where the store attests no SHA-256, the ETag is the part's MD5, or else matches nothing.
  return known.etag.includes(toHex(fromBase64(await hash(job.platform, body, signal, 'md5'))));
}

/** `admission` is the upload's slot of `work`, which a stream passes on to its first part. */
export async function readParts(
  job: Job,
  stored: Map<number, StoredPart>,
  admission: Slot,
  signal: AbortSignal,
): Promise<Parts> {
  const { source, scheduler, platform, partSize } = job;
  const { file } = source;
  const revision = await (file as BlobLike | undefined)?.revision?.();
  const order = Array.from({ length: file ? countParts(sizeOf(file), partSize) : 0 }, (_, index) => index + 1);
  order.sort((a, b) => +stored.has(a) - +stored.has(b));
  const queue: Promise<Part | undefined>[] = [];
  const hashed: Part[] = [];

  async function readAndHash(partNumber: number, onIdle: () => void): Promise<Part> {
    const part = await source.read(partNumber, partSize, onIdle);
    part.sha256 ??= await hash(platform, part.body as Body, signal);
    part.stored = await isStored(job, part, stored.get(partNumber), signal);
    return part;
  }

  async function prepare(index: number): Promise<Part | undefined> {
    const before = await queue[index - (file ? PARALLEL_READS_PER_FILE : 1)];
    if (file ? !order[index] : index && (!before || before.last)) return undefined;
    const work = file || !index ? admission : await scheduler.work(signal, PART_WEIGHT);
    const reading = await scheduler.read(signal);
    // An upload that waits for its source holds nothing that another needs.
    const standAside = (): void => {
      work();
      reading();
    };
    const timer = setTimeout(standAside, SLOW_READ_MS);
    const part = await abortable(readAndHash(order[index] ?? index + 1, standAside), signal).finally(() =>
      clearTimeout(timer),
    );
    reading();
    work(file ? weightOf(job) : Math.ceil((PART_WEIGHT * part.size) / partSize) || 1);
    if (!file) part.slot = work;
    hashed[index] = part;
    if (part.last) job.meter.total = hashed.reduce((sum, { size }) => sum + size, 0);
    return part;
  }

  function at(index: number): Promise<Part | undefined> {
    while (queue.length <= index) {
      const part = prepare(queue.length);
      // A failure is reported by whoever comes to need the part.
      part.catch(ignore);
      queue.push(part);
    }
    return queue[index] as Promise<Part | undefined>;
  }

  async function checksum(): Promise<DeclaredChecksum> {
    at(order.length);
    if (file) await Promise.all(queue);
    // Parts hashed before and after an edit would each pass their own check, and make a file that never existed.
    if (revision !== (await (file as BlobLike | undefined)?.revision?.())) throw sourceChanged();
    // A Blob cannot change. For other sources without a revision, only a second reading tells.
    if (order[1] && !revision && !(file instanceof Blob)) {
      for (const part of hashed) await requireUnchanged(job, part, signal);
    }
    const digests: string[] = [];
    for (const { partNumber, sha256 } of hashed) digests[partNumber - 1] = sha256 as string;
    return (
      job.request.checksum ??
      (digests[1]
        ? {
            algorithm: 'sha256-parts',
            value: `${await hash(platform, fromBase64(...digests), signal)}-${digests.length}`,
          }
        : { algorithm: 'sha256', value: digests[0] })
    );
  }

  return { at, count: order.length, hashed, checksum };
}
