import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../uploads/model/ports.js';

/** How long a call waits for the one before it, gathering others meanwhile. */
const MAX_WAIT_MS = 20;

/**
 * Makes one call out of those that are asked for at about the same time, and gives each caller its outcome.
 * A lone call is not held up, and none is answered by a call that began before it was asked for.
 */
function combined<Item, Result>(call: (items: Item[]) => Promise<Result>): (items: Item[]) => Promise<Result> {
  let next: { items: Item[]; result: Promise<Result> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();
  return (items) => {
    if (!next) {
      const gathered: Item[] = [];
      const result = Promise.race([previous, sleep(MAX_WAIT_MS)])
        .then(() => nextTurn())
        .then(() => {
          next = undefined;
          return call(gathered);
        });
      next = { items: gathered, result };
      previous = result.catch(() => undefined);
    }
    next.items.push(...items);
    return next.result;
  };
}

/** For the entries of one batch: their reads, events and deletions each go to AWS together. */
export function withCombinedCalls(ctx: Context): Context {
  const { records, objects } = ctx;
  const getMany = combined((ids: string[]) => records.getMany([...new Set(ids)]));
  return {
    ...ctx,
    records: { ...records, get: async (id) => (await getMany([id])).find((record) => record.id === id) },
    objects: { ...objects, remove: combined(objects.remove) },
    announce: combined(ctx.announce),
  };
}
