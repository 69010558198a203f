import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build } from 'esbuild';
import { launchWithProfile, servePage } from '../../support/browser.js';
import type { Addresses } from './access.js';
import { startChild } from './child.js';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
/** Chromium goes on starting up for a moment after its first page has loaded. */
const SETTLE_MS = 1500;

interface Client {
  entry: string;
  runsIn: 'chromium' | 'node';
  build?: BuildOptions;
}

export const CLIENTS: Record<string, Client> = {
  ours: { entry: 'ours', runsIn: 'chromium' },
  uppy5: { entry: 'uppy', runsIn: 'chromium' },
  uppy6: {
    entry: 'uppy',
    runsIn: 'chromium',
    // An alias is looked up from the working folder: Uppy 6 is the top package's, and Uppy 5 this one's.
    build: { absWorkingDir: ROOT, alias: { '@uppy/core': '@uppy/core', '@uppy/aws-s3': '@uppy/aws-s3' } },
  },
  tus: { entry: 'tus', runsIn: 'chromium' },
  'tus-ours': { entry: 'tus-ours', runsIn: 'chromium' },
  'ours-node': { entry: 'ours-node', runsIn: 'node' },
  'lib-storage': { entry: 'lib-storage', runsIn: 'node' },
};

/** Whether it uploads to this service. */
export const isOurs = (name: string) => name.includes('ours');
export const entryOf = (name: string) => join(ROOT, 'test/bench/uploaders', `${CLIENTS[name].entry}.ts`);

/** A client in fresh processes, with no connection open and no preflight cached. */
export interface Uploader {
  upload(paths: string[], addresses: Addresses): Promise<{ startedAt: number; doneAts: number[] }>;
  pids(): Promise<number[]>;
  close(): Promise<void>;
}

async function openInChromium(name: string, detours: Record<number, number>, scratch: string): Promise<Uploader> {
  const site = await servePage(entryOf(name), CLIENTS[name].build);
  const rules = Object.entries(detours).map(([port, detour]) => `MAP 127.0.0.1:${port} 127.0.0.1:${detour}`);
  // The first rule that matches counts, and one that names no port keeps it.
  rules.push('MAP 127.0.0.1 127.0.0.1', 'MAP * ~NOTFOUND');
  const profile = mkdtempSync(join(scratch, 'profile-'));
  const context = await launchWithProfile(profile, [`--host-resolver-rules=${rules}`]);
  const [page] = context.pages();
  await page.goto(site.url);
  await sleep(SETTLE_MS);
  return {
    async upload(paths, addresses) {
      await page.setInputFiles('input', paths);
      return page.evaluate((given) => globalThis.timedUpload(given), addresses);
    },
    async pids() {
      const session = await context.browser().newBrowserCDPSession();
      const { processInfo } = await session.send('SystemInfo.getProcessInfo');
      return processInfo.map(({ id }) => id);
    },
    async close() {
      await context.close();
      rmSync(profile, { recursive: true, maxRetries: 5 });
      await site.close();
    },
  };
}

/** Bundled, so that no TypeScript loader counts towards its time or memory. */
async function openInNode(name: string, detours: Record<number, number>, scratch: string): Promise<Uploader> {
  const outfile = join(scratch, `${name}.cjs`);
  await build({ entryPoints: [entryOf(name)], outfile, bundle: true, platform: 'node', logLevel: 'error' });
  const child = startChild(outfile, []);
  return {
    upload: (paths, addresses) => child.call('timedUpload', paths, addresses, detours),
    pids: async () => [child.pid],
    close: child.stop,
  };
}

export function openClient(name: string, detours: Record<number, number>, scratch: string) {
  return (CLIENTS[name].runsIn === 'node' ? openInNode : openInChromium)(name, detours, scratch);
}
