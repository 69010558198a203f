import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Level } from 'level';

type Operation = { type: 'put'; key: string; value: string } | { type: 'del'; key: string };

/** Puts a value, or with none deletes the key. Resolves once that is in LevelDB's log. */
export type LevelWriter = (key: string, value?: string) => Promise<void>;

/** Writes in order, one batch at a time: handing a write to LevelDB's thread costs more than the write itself. */
export function createLevelWriter(level: Level): LevelWriter {
  let operations: Operation[] = [];
  let nextBatch: Promise<void> | undefined;
  let lastBatch: Promise<unknown> = Promise.resolve();

  function writeBatch(): Promise<void> {
    const batch = operations;
    [operations, nextBatch] = [[], undefined];
    return level.batch(batch);
  }

  return (key, value): Promise<void> => {
    operations.push(value === undefined ? { type: 'del', key } : { type: 'put', key, value });
    if (!nextBatch) {
      nextBatch = lastBatch.then(() => nextTurn()).then(writeBatch);
      lastBatch = nextBatch.catch(() => {});
    }
    return nextBatch;
  };
}
