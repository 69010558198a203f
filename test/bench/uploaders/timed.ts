/** `start` gives a promise for each file. */
export async function timed(start: () => Promise<unknown>[]) {
  const startedAt = Date.now();
  return { startedAt, doneAts: await Promise.all(start().map((done) => done.then(() => Date.now()))) };
}
