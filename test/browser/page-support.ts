import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

const PATIENCE_MS = 60_000;

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS });

/** Writes files into a folder that lasts for one test. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'direct-uploads-page-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

/** The page in a fresh profile, as `user` if one is given. An uncaught error or a breach of its policy fails the test. */
export async function openPage(browser, stack, user = undefined, options = {}) {
  const context = await browser.current.newContext({ reducedMotion: 'reduce', ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const faults = [];
  const requests = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => line.text().includes('Content Security Policy') && faults.push(line.text()));
  page.on('request', (request) => request.url().startsWith('http') && requests.push(request));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  if (user) {
    const saved = JSON.stringify({ user });
    await page.addInitScript((value) => {
      sessionStorage['direct-uploads:connection:1'] ??= value;
    }, saved);
  }
  await page.goto(stack.pageUrl);
  await page.getByRole('button', { name: 'browse files' }).waitFor();

  const button = (name) => page.getByRole('button', { name, exact: true });

  async function choose(kind, files) {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(`browse ${kind}`).click()]);
    await chooser.setFiles(files);
  }

  async function download(act) {
    const [file] = await Promise.all([page.waitForEvent('download'), act()]);
    return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
  }

  return {
    page,
    requests,
    button,
    choose,
    download,
    link: (name) => page.getByRole('link', { name, exact: true }),
    row: (name) => page.locator('#rows tr', { has: page.getByText(name, { exact: true }) }),
    names: (status = 'ready') => page.locator(`#rows tr:has(.badge.${status}) bdi`).allTextContents(),
  };
}
