import { partRange } from '../../../protocol/parts.js';
import type { PartRun } from '../../../protocol/wire.js';
import { numbersUpTo } from './parallel.js';
import type { BaseRecord } from './record.js';

/** The sizes as runs; undefined where `partSize` gives them. */
export function unevenRuns(sizes: number[], partSize: number): PartRun[] | undefined {
  const isEven = (size: number, index: number): boolean =>
    index < sizes.length - 1 ? size === partSize : size <= partSize && (size > 0 || index === 0);
  return sizes.every(isEven) ? undefined : toRuns(sizes);
}

export function totalSize(parts: { size: number }[]): number {
  return parts.reduce((sum, { size }) => sum + size, 0);
}

export function fromRuns(runs: PartRun[]): number[] {
  return runs.flatMap(({ size, count }) => Array<number>(count).fill(size));
}

export function toRuns(sizes: number[]): PartRun[] {
  const runs: PartRun[] = [];
  for (const size of sizes) {
    const last = runs.at(-1);
    if (last?.size === size) last.count++;
    else runs.push({ size, count: 1 });
  }
  return runs;
}

/** Of a completed upload. */
export function partSizes({ size = 0, partSize, partCount = 1, partRuns }: BaseRecord): number[] {
  if (partRuns) return fromRuns(partRuns);
  if (partCount === 1) return [size];
  return numbersUpTo(partCount).map((partNumber) => {
    const { start, end } = partRange(size, partSize, partNumber);
    return Math.max(0, end - start);
  });
}
