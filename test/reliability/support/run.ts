export const IS_LONG_RUN = process.env.LONG_RUN === '1';

/** Fixed, so that CI never flakes. `SEED=7 npm run test:reliability` tries other cases. */
export const SEED = Number(process.env.SEED ?? 1);
if (!Number.isInteger(SEED)) throw new Error(`SEED must be a whole number; received ${process.env.SEED}`);

/** Prints what a test has covered. docs/reliability.md gives a long run's counts. */
export function report(title, counts) {
  process.stdout.write(`${title}: ${JSON.stringify(counts)}\n`);
}

export const SEARCH_OPTIONS = { timeout: IS_LONG_RUN ? 3_600_000 : 600_000 };
