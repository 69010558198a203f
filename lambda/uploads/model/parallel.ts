import pLimit from 'p-limit';

/** Maps in order, `width` at a time. After a failure nothing new starts, and the rest end before it is thrown. */
export async function mapInParallel<T, R>(
  items: readonly T[],
  width: number,
  work: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(width);
  const results: R[] = [];
  const failures: unknown[] = [];
  const attempt = async (item: T, index: number): Promise<void> => {
    try {
      if (failures.length === 0) results[index] = await work(item, index);
    } catch (error) {
      failures.push(error);
    }
  };
  await Promise.all(items.map((item, index) => limit(attempt, item, index)));
  if (failures.length > 0) throw failures[0];
  return results;
}

/** Lambda freezes what is still running when a handler ends, so every task is waited for, even after a failure. */
export async function waitForAll(tasks: (Promise<unknown> | undefined)[]): Promise<void> {
  const failure = (await Promise.allSettled(tasks)).find((result) => result.status === 'rejected');
  if (failure) throw failure.reason;
}

export function numbersUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}
