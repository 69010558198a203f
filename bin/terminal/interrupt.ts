import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 1000;

/**
 * Runs `cleanUp` on Ctrl-C or a request to end, then exits, by default with the status that a shell expects.
 * Another Ctrl-C does not wait for it.
 */
export function onInterrupt(cleanUp: () => void | Promise<void>, exitCode?: number): void {
  let firstAtMs: number | undefined;
  async function handle(signal: NodeJS.Signals): Promise<void> {
    const interrupted = 128 + constants.signals[signal];
    if (firstAtMs === undefined) {
      firstAtMs = performance.now();
      await cleanUp();
      process.exit(exitCode ?? interrupted);
    }
    if (performance.now() - firstAtMs > ECHO_MS) process.exit(interrupted);
  }
  for (const signal of SIGNALS) process.on(signal, handle);
}
