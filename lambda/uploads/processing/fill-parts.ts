import { mapInParallel, numbersUpTo } from '../model/parallel.js';
import type { Context, CopiedPart } from '../model/ports.js';
import { isOutOfTime } from '../model/record-store.js';
import { OutOfTime } from './interruptions.js';
import type { Lease } from './lease.js';

interface Filling {
  count: number;
  /** The store's list of parts is the checkpoint. */
  stored: CopiedPart[];
  width: number;
  /** Undefined when the source, or the multipart upload, is gone. */
  makePart(partNumber: number): Promise<CopiedPart | undefined>;
}

/** Makes the parts that a multipart upload lacks, for as long as there is time, and answers all of them in order. */
export async function fillParts(ctx: Context, lease: Lease, filling: Filling): Promise<CopiedPart[] | undefined> {
  const stored = new Map(filling.stored.map((part) => [part.partNumber, part]));
  let made = 0;
  let isBroken = false;
  try {
    const parts = await mapInParallel(numbersUpTo(filling.count), filling.width, async (partNumber) => {
      if (stored.has(partNumber) || isBroken) return stored.get(partNumber);
      lease.check();
      if (made > 0 && isOutOfTime(ctx)) throw new OutOfTime();
      const part = await filling.makePart(partNumber);
      if (part) made++;
      else isBroken = true;
      return part;
    });
    return isBroken ? undefined : parts.filter((part) => part !== undefined);
  } catch (error) {
    if (made > 0) await lease.checkpoint({});
    throw error;
  }
}
