import { createMD5, createSHA1, createSHA256, type IHasher } from 'hash-wasm';
import type { ChecksumAlgorithm } from '../../../protocol/wire.js';
import { partSizes } from '../model/part-sizes.js';
import type { Context, Source } from '../model/ports.js';
import type { HashCheckpoint, Processing } from '../model/record.js';
import { isOutOfTime } from '../model/record-store.js';
import { OutOfTime, SourceChanged } from './interruptions.js';
import type { Lease } from './lease.js';

/** At Lambda's bandwidth, a few seconds of work between checkpoints. */
const BYTES_PER_READ = 268_435_456;

// Node's own hashers cannot save their state.
const HASHERS: Record<ChecksumAlgorithm, () => Promise<IHasher>> = {
  'sha256-parts': createSHA256,
  sha256: createSHA256,
  sha1: createSHA1,
  md5: createMD5,
};

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

function partEnds(record: Processing): number[] {
  let end = 0;
  return partSizes(record).map((size) => {
    end += size;
    return end;
  });
}

/** A hash in progress: of the whole file, or with `outer` of its parts' digests. */
class Hashing {
  offset = 0;
  private partsDone = 0;

  constructor(
    private readonly inner: IHasher,
    private readonly outer: IHasher | undefined,
    private readonly ends: number[],
  ) {
    this.closeParts();
  }

  resume({ offset, inner, outer }: HashCheckpoint): void {
    this.inner.load(Buffer.from(inner, 'base64'));
    if (outer !== undefined) this.outer?.load(Buffer.from(outer, 'base64'));
    this.offset = offset;
    this.partsDone = this.ends.filter((end) => end <= offset).length;
  }

  checkpoint(): HashCheckpoint {
    return { offset: this.offset, inner: base64(this.inner.save()), outer: this.outer && base64(this.outer.save()) };
  }

  update(block: Uint8Array): void {
    for (let rest = block; rest.length > 0; ) {
      const taken = rest.subarray(0, (this.ends[this.partsDone] ?? Number.POSITIVE_INFINITY) - this.offset);
      this.inner.update(taken);
      this.offset += taken.length;
      rest = rest.subarray(taken.length);
      this.closeParts();
    }
  }

  value(): string {
    return this.outer
      ? `${base64(this.outer.digest('binary'))}-${this.partsDone}`
      : base64(this.inner.digest('binary'));
  }

  private closeParts(): void {
    for (; this.ends[this.partsDone] === this.offset; this.partsDone++) {
      this.outer?.update(this.inner.digest('binary'));
      this.inner.init();
    }
  }
}

async function startHashing(record: Processing, algorithm: ChecksumAlgorithm): Promise<Hashing> {
  const inParts = algorithm === 'sha256-parts';
  const create = HASHERS[algorithm];
  return new Hashing(await create(), inParts ? await create() : undefined, inParts ? partEnds(record) : []);
}

async function resumeHashing(record: Processing, algorithm: ChecksumAlgorithm): Promise<Hashing> {
  const hashing = await startHashing(record, algorithm);
  try {
    if (record.progress.hash) hashing.resume(record.progress.hash);
    return hashing;
  } catch {
    // A state saved by another version of the hasher is refused.
    return startHashing(record, algorithm);
  }
}

/** Streams the object through a hasher, across as many invocations as it takes. */
export async function hashObject(
  ctx: Context,
  lease: Lease,
  source: Source,
  algorithm: ChecksumAlgorithm,
): Promise<string> {
  const { size } = lease.record;
  const hashing = await resumeHashing(lease.record, algorithm);
  while (hashing.offset < size) {
    const start = hashing.offset;
    const body = await ctx.objects.read(source, { start, end: Math.min(size, start + BYTES_PER_READ) });
    if (!body) throw new SourceChanged();
    for await (const block of body) {
      hashing.update(block);
      if (isOutOfTime(ctx)) break;
    }
    if (hashing.offset === start) throw new Error(`The store sent nothing from offset ${start}`);
    if (hashing.offset === size) break;
    await lease.checkpoint({ etag: source.etag, hash: hashing.checkpoint() });
    if (isOutOfTime(ctx)) throw new OutOfTime();
  }
  return hashing.value();
}
