// Runs in a web function's process before its code, and talks to the runtime over the IPC channel.
import { followClock } from '../follow-clock.js';
import type { WebMemory } from '../types.js';

/** Every message sets the clock, and is answered with the process's memory. */
export interface WebQuestion {
  clockOffsetMs: number;
}

let offsetMs = Number(process.env.LOCAL_CLOCK_OFFSET_MS);
followClock(() => offsetMs);

process.on('message', ({ clockOffsetMs }: WebQuestion) => {
  offsetMs = clockOffsetMs;
  const memory: WebMemory = {
    rssBytes: process.memoryUsage.rss(),
    peakRssBytes: process.resourceUsage().maxRSS * 1024,
  };
  process.send?.(memory);
});
// The runtime has gone, perhaps by SIGKILL.
process.on('disconnect', () => process.exit(1));
process.channel?.unref();
