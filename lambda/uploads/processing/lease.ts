import pLimit from 'p-limit';
import { save } from '../limits/save-record.js';
import type { Context } from '../model/ports.js';
import type { Processing, Progress, UploadRecord } from '../model/record.js';

/*
 *   taken     renewed   renewed   (the holder dies)       anybody may take it
 *     ├─────────┼─────────┼──────────────────────────────┤
 *     0        10 s      20 s                           50 s
 *
 * The lease only saves double work. Safety comes from the revision: a holder that wakes up late cannot write.
 */
const LEASE_MS = 30_000;
const RENEWAL_MS = 10_000;

export class LeaseLost extends Error {
  override readonly name: string = 'LeaseLost';
}

function renewed(record: Processing): Processing {
  const heldUntil = Date.now() + LEASE_MS;
  return { ...record, heldUntil, dueAt: heldUntil };
}

/** The right to process one upload. Its writes go one at a time, so that a renewal cannot overtake a checkpoint. */
export class Lease {
  private readonly inTurn = pLimit(1);
  private readonly timer: NodeJS.Timeout;
  private isLost = false;

  private constructor(
    private readonly ctx: Context,
    public record: Processing,
  ) {
    // A failed renewal shows at the next write.
    this.timer = setInterval(() => this.update((record) => record).catch(() => undefined), RENEWAL_MS);
  }

  /** The attempt is counted up front, so that one that kills its function counts too. */
  static async take(ctx: Context, previous: UploadRecord, next: Processing): Promise<Lease | undefined> {
    const record = await save(ctx, previous, renewed({ ...next, attempts: next.attempts + 1 }));
    return record && new Lease(ctx, record);
  }

  /** Throws once another worker is known to have taken over. */
  check(): void {
    if (this.isLost) throw new LeaseLost();
  }

  update(change: (record: Processing) => Processing): Promise<void> {
    return this.inTurn(async () => {
      this.check();
      this.record = this.kept(await save(this.ctx, this.record, renewed(change(this.record))));
    });
  }

  /** Saves work that need not be done again, and with it forgives the failed attempts so far. */
  checkpoint(progress: Partial<Progress>): Promise<void> {
    return this.update((record) => ({ ...record, attempts: 1, progress: { ...record.progress, ...progress } }));
  }

  /** The last write. */
  end<T extends UploadRecord>(write: (record: Processing) => Promise<T | undefined>): Promise<T> {
    clearInterval(this.timer);
    return this.inTurn(async () => {
      this.check();
      return this.kept(await write(this.record));
    });
  }

  private kept<T>(saved: T | undefined): T {
    if (saved !== undefined) return saved;
    this.isLost = true;
    throw new LeaseLost();
  }
}
