import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { signIn } from '../support/api.js';
import { packagesFrom, servePage } from '../support/browser.js';
import { startProxy } from '../support/proxy.js';

const bundling = (major) => ({
  jsx: 'automatic',
  plugins: major === 18 ? [packagesFrom(join(import.meta.dirname, '../peers/react18'))] : [],
});

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
export const png = (name) => ({ name, mimeType: 'image/png', buffer: PNG });
export const text = (name, contents = 'hello') => ({ name, mimeType: 'text/plain', buffer: Buffer.from(contents) });

/** The HTML of react-app.tsx, from a Node process that has no DOM. A warning fails the test. */
export async function renderOnServer(major, props) {
  const entryPoints = [join(import.meta.dirname, 'react-server.tsx')];
  const { outputFiles } = await build({
    ...bundling(major),
    entryPoints,
    bundle: true,
    platform: 'node',
    write: false,
  });
  const input = `console.error = (warning) => { throw new Error(warning); };${outputFiles[0].text}`;
  return execFileSync(process.execPath, { input, env: { PROPS: JSON.stringify(props) }, encoding: 'utf8' });
}

/** Serves react-page.tsx. The result opens it as a new user, behind a proxy. An error or a warning fails the test. */
export function useReactPage(browser, stack, major = 19, mode = 'development') {
  let served;
  beforeAll(async () => {
    const define = { 'process.env.NODE_ENV': JSON.stringify(mode) };
    served = await servePage(new URL('react-page.tsx', import.meta.url), { ...bundling(major), define });
  });
  afterAll(() => served?.close());

  return async (contextOptions = {}) => {
    const api = await signIn(stack);
    const proxy = await startProxy(stack);
    const context = await browser.current.newContext(contextOptions);
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => {
      if (/error|warning/.test(line.type()) && !line.text().startsWith('Failed to load')) faults.push(line.text());
    });
    onTestFinished(async () => {
      await context.close();
      await proxy.close();
      expect(faults).toEqual([]);
    });
    await page.goto(served.url);
    expect(await page.evaluate('parseInt(version)')).toBe(major);

    const connection = { endpoint: proxy.apiUrl, token: api.token };
    const input = page.locator('input[type=file]').first();
    return {
      api,
      proxy,
      page,
      input,
      connection,
      /** One dropzone for each argument. */
      async show(...list) {
        const dropzones = list.map((props) => ({ ...connection, name: 'files', ...props }));
        await page.evaluate((props) => window.show(props), { dropzones });
        await expect.poll(() => page.locator('.du').count(), { timeout: 60_000 }).toBe(list.length);
      },
      choose: (...files) => input.setInputFiles(files),
      button: (name) => page.getByRole('button', { name, exact: true }),
      rows: () =>
        page.$$eval('li', (rows) => rows.map((row) => `${row.querySelector('bdi').textContent} ${row.dataset.status}`)),
      seen: (name) => page.evaluate((key) => window.seen[key], name),
      stored: async (status = 'ready') => (await api.ok('GET', `/uploads?status=${status}`)).uploads,
      /** Through the browser's own input pipeline, so that folders arrive as they do from a file manager. */
      async drop(...files) {
        const session = await context.newCDPSession(page);
        const { x, y } = await input.boundingBox();
        const event = { x: x + 20, y: y + 20, data: { items: [], files, dragOperationsMask: 1 } };
        for (const type of ['dragEnter', 'dragOver', 'drop']) {
          await session.send('Input.dispatchDragEvent', { type, ...event });
        }
      },
    };
  };
}
