/** The first index at which `isPast` holds, given that it holds from there on. */
export function firstIndex<T>(items: T[], isPast: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A string that compares as the text's UTF-8 bytes do, which is the order that S3 lists in. */
export function byteOrder(text: string): string {
  return Buffer.byteLength(text) === text.length ? text : Buffer.from(text).toString('latin1');
}

/** As LevelDB takes it: `gte` and `lte` win over `gt` and `lt`, and a limit of -1 is none. */
export interface KeyRange {
  gt?: string;
  gte?: string;
  lt?: string;
  lte?: string;
  reverse?: boolean;
  limit?: number;
}

/** A map that can be walked in the order of its keys, from any point. */
export class SortedMap<T> {
  readonly #entries: { order: string; value: T }[] = [];

  get(key: string): T | undefined {
    const { index, found } = this.#locate(key);
    return found ? this.#entries[index]?.value : undefined;
  }

  set(key: string, value: T): void {
    const { index, found, order } = this.#locate(key);
    this.#entries.splice(index, found ? 1 : 0, { order, value });
  }

  delete(key: string): void {
    const { index, found } = this.#locate(key);
    if (found) this.#entries.splice(index, 1);
  }

  /** The values whose keys start with `prefix`, from the key `start` on. */
  *withPrefix(prefix: string, start = ''): Generator<T> {
    const prefixOrder = byteOrder(prefix);
    for (let index = Math.max(this.#locate(prefix).index, this.#locate(start).index); ; index++) {
      const entry = this.#entries[index];
      if (!entry?.order.startsWith(prefixOrder)) return;
      yield entry.value;
    }
  }

  /** The values as they are now, whatever changes later. */
  inRange({ gt, gte, lt, lte, reverse, limit = -1 }: KeyRange): T[] {
    const indexOf = (key: string, isPast: boolean): number => {
      const { index, found } = this.#locate(key);
      return index + Number(found && isPast);
    };
    const [lower = '', upper] = [gte ?? gt, lte ?? lt];
    let start = indexOf(lower, gte === undefined && gt !== undefined);
    let end = upper === undefined ? this.#entries.length : indexOf(upper, lte !== undefined);
    if (limit >= 0 && reverse) start = Math.max(start, end - limit);
    else if (limit >= 0) end = Math.min(end, start + limit);
    const values = this.#entries.slice(start, end).map(({ value }) => value);
    return reverse ? values.reverse() : values;
  }

  #locate(key: string): { index: number; found: boolean; order: string } {
    const order = byteOrder(key);
    const index = firstIndex(this.#entries, (entry) => entry.order >= order);
    return { index, found: this.#entries[index]?.order === order, order };
  }
}
