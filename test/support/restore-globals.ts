import { afterAll, vi } from 'vitest';

// Test files share a process, so what one file has replaced must not reach the next.
afterAll(() => {
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals().restoreAllMocks();
});
