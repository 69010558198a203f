import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, delimiter, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';

/** Leads to loopback like 127.0.0.1, but is no secure context: a page there has no WebCrypto and no Web Locks. */
export const INSECURE_HOST = 'plain-http.test';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
];
const TYPES = { '.js': 'text/javascript', '.css': 'text/css' };

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (!found) throw new Error('No chromium on PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

export function launchBrowser() {
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}

/** With a profile on disk, as people have. Any other is a private window, which ignores hints to connect early. */
export function launchWithProfile(folder: string, args: string[] = []) {
  return chromium.launchPersistentContext(folder, { executablePath: findChromium(), args: [...FLAGS, ...args] });
}

/** A browser for the surrounding file; `current` is there once the tests run. */
export function useBrowser() {
  const browser = {} as { current: Browser };
  beforeAll(async () => {
    browser.current = await launchBrowser();
  });
  afterAll(() => browser.current?.close());
  return browser;
}

/** Bundles a script, with any CSS that it imports, and serves it in an empty page from a loopback origin of its own. */
export async function servePage(entry: string | URL, options: BuildOptions = {}) {
  const { outputFiles } = await build({
    entryPoints: { page: entry instanceof URL ? fileURLToPath(entry) : entry },
    bundle: true,
    splitting: true,
    format: 'esm',
    outdir: 'served',
    logLevel: 'error',
    ...options,
    write: false,
  });
  const files = new Map(outputFiles.map((file) => [`/${basename(file.path)}`, file.contents]));
  const html = `<!doctype html><meta charset="utf-8"><title>Test page</title><link rel="icon" href="data:,">
    ${files.has('/page.css') ? '<link rel="stylesheet" href="/page.css">' : ''}
    <body><script type="module" src="/page.js"></script>`;

  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://page');
    const body = pathname === '/' ? html : files.get(pathname);
    response.writeHead(body ? 200 : 404, { 'content-type': TYPES[extname(pathname)] ?? 'text/html' }).end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}

/** An esbuild plugin that takes Uppy and React from another folder's node_modules, to run one page on several versions. */
export function packagesFrom(folder: string): Plugin {
  return {
    name: 'packages-from',
    setup(bundler) {
      bundler.onResolve({ filter: /^(@uppy\/|react)/ }, ({ path, kind, resolveDir }) =>
        resolveDir === folder || resolveDir.includes('node_modules')
          ? undefined
          : bundler.resolve(path, { kind, resolveDir: folder }),
      );
    },
  };
}
