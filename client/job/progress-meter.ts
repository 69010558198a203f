import type { Progress } from '../types.js';

const REPORT_INTERVAL_MS = 100;
/** The speed is a moving average over about this long. */
const SMOOTHING_MS = 3000;

/** Adds up the parts of one upload, and reports at a pace that a page can draw. */
export interface ProgressMeter {
  phase?: Progress['phase'];
  total: number | undefined;
  /** Also starts the clock, so that time spent queued or paused does not lower the speed. */
  start(phase: Progress['phase']): void;
  /** Counts a part's bytes without their adding to the speed, and returns by how many the count grew. */
  set(partNumber: number, bytes: number): number;
  sent(partNumber: number, bytes: number, intervalMs?: number): void;
}

export function createProgressMeter(size: number | undefined, listener?: (progress: Progress) => void): ProgressMeter {
  const parts = new Map<number, number>();
  let sum = 0;
  let bytesUploaded = 0;
  let reportedAt = 0;
  let newBytes = 0;
  let recentBytes = 0;
  let recentMs = 0;

  function report(): void {
    const { phase, total } = meter;
    const elapsedMs = performance.now() - reportedAt;
    const kept = Math.exp(-elapsedMs / SMOOTHING_MS);
    reportedAt += elapsedMs;
    recentBytes = recentBytes * kept + newBytes;
    recentMs = recentMs * kept + elapsedMs;
    newBytes = 0;
    bytesUploaded = phase === 'verifying' ? (total as number) : Math.max(bytesUploaded, sum);

    const bytesPerSecond = Math.round((recentBytes * 1000) / (recentMs + 1));
    const progress = { phase, bytesUploaded, bytesPerSecond } as Progress;
    if (total !== undefined) {
      progress.bytesTotal = total;
      progress.percent = phase === 'verifying' ? 100 : (bytesUploaded / (total || 1)) * 100;
      if (bytesPerSecond) progress.secondsLeft = (total - bytesUploaded) / bytesPerSecond;
    }
    try {
      listener?.(progress);
    } catch (error) {
      // A fault in drawing a progress bar should not cost the upload.
      console.error(error);
    }
  }

  const meter: ProgressMeter = {
    total: size,
    start(phase) {
      meter.phase = phase;
      reportedAt = performance.now();
      report();
    },
    set(partNumber, bytes) {
      const added = bytes - (parts.get(partNumber) ?? 0);
      parts.set(partNumber, bytes);
      sum += added;
      return added;
    },
    sent(partNumber, bytes, intervalMs = REPORT_INTERVAL_MS) {
      newBytes += Math.max(0, meter.set(partNumber, bytes));
      if (performance.now() - reportedAt >= intervalMs) report();
    },
  };
  return meter;
}
