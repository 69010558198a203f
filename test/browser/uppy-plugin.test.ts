import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectStored, fileWith, P, SMALL, THREE_PARTS, temporaryFolder, until } from '../client/support.js';
import { packagesFrom, servePage, useBrowser } from '../support/browser.js';
import { bucketOf } from '../support/bucket.js';
import { hold, inTurn, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { openProfile } from './client-support.js';

const stack = useStack({
  context: { maxFileSize: '12MiB', kinds: '{"file":{},"note":{},"scan":{}}', defaultKind: 'file' },
});
const browser = useBrowser();
/** Small enough for Golden Retriever to keep its bytes. */
const TWO_PARTS = THREE_PARTS.subarray(0, P + 1000);
const isComplete = ({ route, warmsUp }) => route.endsWith('complete') && !warmsUp;

const pick = (page, paths) => page.locator('.uppy-Dashboard-input:not([webkitdirectory])').first().setInputFiles(paths);
const click = (page, name) => page.locator('.uppy-StatusBar').getByRole('button', { name }).click();
const shows = (page, text) => page.locator('.uppy-StatusBar').getByText(text).first().waitFor();

async function send(page, ...paths) {
  await pick(page, paths);
  await click(page, /^Upload \d+ file/);
}

/** What the page has heard, once `complete` has fired so many times. */
async function heard(page, times = 1) {
  await page.waitForFunction((count) => seen.results.length >= count, times);
  return page.evaluate(() => seen);
}

/** Golden Retriever saves at its own pace, to localStorage or IndexedDB by version. */
async function retrieverHasSaved(page, text) {
  async function saved() {
    const values = Object.values(localStorage);
    const resultOf = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    for (const { name } of await indexedDB.databases()) {
      const database = await resultOf(indexedDB.open(name));
      for (const store of database.objectStoreNames) {
        values.push(JSON.stringify(await resultOf(database.transaction(store).objectStore(store).getAll())));
      }
      database.close();
    }
    return values.join().replaceAll('\\', '');
  }
  await until(async () => (await page.evaluate(saved)).includes(text));
}

describe.each([
  ['5', join(import.meta.dirname, '../peers/uppy5')],
  ['6', join(import.meta.dirname, '../..')],
])('Uppy %s', (major, folder) => {
  let site: Awaited<ReturnType<typeof servePage>>;
  beforeAll(async () => {
    if (!existsSync(join(folder, 'node_modules'))) throw new Error(`Run npm ci in ${folder}`);
    site = await servePage(new URL('uppy-plugin-page.ts', import.meta.url), { plugins: [packagesFrom(folder)] });
  });
  afterAll(() => site?.close());

  async function visit({ plugin = {}, ...rest } = {}) {
    const profile = await openProfile(browser, stack);
    const page = await profile.context.newPage();
    async function load() {
      await page.goto(site.url);
      const options = { ...rest, plugin: { ...profile.settings, concurrency: 1, ...plugin } };
      await page.evaluate((all) => setUp(all), options);
    }
    await load();
    expect(await page.evaluate(() => version)).toMatch(new RegExp(`^${major}\\.`));
    return { ...profile, page, load };
  }

  test('the Dashboard shows progress, pauses, resumes and verifies, and events carry the permanent file', async () => {
    const { page, proxy } = await visit();
    const second = hold(proxy, isPart(2));
    await send(page, await fileWith(THREE_PARTS));
    await second.reached;
    await shows(page, /Uploading: [1-9]\d*%/);
    await click(page, /^Pause$/);
    await shows(page, /Paused/);
    await until(() => proxy.open.bucket === 0);
    second.release('drop');

    const completion = hold(proxy, isComplete);
    await click(page, /^Resume$/);
    await shows(page, 'Verifying…');
    expect(await page.evaluate(() => seen.successes)).toEqual([]);
    completion.release();
    await shows(page, 'Complete');

    const { successes, results } = await heard(page);
    const [{ body, uploadURL }] = successes;
    expect(body.key).toMatch(/^files\//);
    expect(uploadURL).toBe(body.url);
    expect(results).toMatchObject([{ failed: [], successful: [{ uploadURL, response: { status: 200, body } }] }]);
    await expectStored(body, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
  });

  test('Cancel aborts the upload on the service', async () => {
    const { page, proxy, client } = await visit();
    const second = hold(proxy, isPart(2));
    await send(page, await fileWith(THREE_PARTS));
    await second.reached;
    await click(page, /^Cancel$/);
    await until(async () => (await client.list()).uploads[0].status === 'aborted');
    await stack.idle();
    expect(await bucketOf(stack).traces((await client.list()).uploads[0].id)).toEqual([]);
    expect(await page.evaluate(() => [seen.errors, Object.keys(localStorage)])).toEqual([[], []]);
  });

  test('Retry carries on after a failed part, and after a failure while verifying', async () => {
    const { page, proxy } = await visit({ plugin: { retries: 0 } });
    proxy.fault = inTurn(isPart(2), { status: 500 });
    await send(page, await fileWith(THREE_PARTS));
    expect((await heard(page)).results[0].failed).toHaveLength(1);
    proxy.fault = inTurn(isComplete, { status: 503 });
    await click(page, /^Retry/);
    expect((await heard(page, 2)).results[1].failed).toHaveLength(1);
    await shows(page, 'Upload failed');
    await click(page, /^Retry/);
    await expectStored((await heard(page, 3)).successes[0].body, THREE_PARTS);
    expect(proxy.storedParts()).toEqual([1, 2, 3]);
  });

  test("a refusal is shown in the service's words, and stays a failure when the others are resumed", async () => {
    const { page, proxy } = await visit({ plugin: { concurrency: 2 } });
    const sends = hold(proxy, isSend);
    await send(page, await fileWith(Buffer.alloc(3 * P), 'large.bin'), await fileWith(SMALL));
    await page.waitForFunction(() => seen.errors.length);
    await page.evaluate(() => [uppy.pauseAll(), uppy.resumeAll()]);
    sends.release();
    const { errors, results } = await heard(page);
    expect(errors).toEqual([{ code: 'too_large', message: expect.stringMatching(/12 MiB|12582912/) }]);
    expect(await page.locator('.uppy-Dashboard-Item-errorDetails').getAttribute('aria-label')).toBe(errors[0].message);
    expect(results).toMatchObject([{ failed: [{ name: 'large.bin' }], successful: [{ name: 'file.bin' }] }]);
  });

  test('restrictions keep files from the service, and a custom store holds the state', async () => {
    const restrictions = { maxFileSize: 10_000, allowedFileTypes: ['.txt'] };
    const { page, client } = await visit({ core: { restrictions }, customStore: true });
    const files = [fileWith(SMALL, 'fine.txt'), fileWith(SMALL, 'other.exe'), fileWith(TWO_PARTS, 'long.txt')];
    await send(page, ...(await Promise.all(files)));
    const { successes } = await heard(page);
    expect((await client.list()).uploads).toMatchObject([{ filename: 'fine.txt', contentType: 'text/plain' }]);
    const stored = await page.evaluate(() => Object.values(store.getState().files).map((file) => file.uploadURL));
    expect(stored).toEqual([successes[0].uploadURL]);
  });

  test('meta and relativePath arrive as metadata, and the files of a folder share their calls', async () => {
    const { page, client, proxy } = await visit({ core: { meta: { album: 'été' } } });
    const root = join(await temporaryFolder(), 'trip');
    for (const name of ['a', 'b']) {
      await mkdir(join(root, name), { recursive: true });
      await writeFile(join(root, name, 'x.txt'), name);
    }
    await page.locator('.uppy-Dashboard-input[webkitdirectory]').first().setInputFiles(root);
    await page.waitForFunction(() => uppy.getFiles().length === 2);
    await page.evaluate(() => {
      const { id } = uppy.getFiles().find((file) => file.meta.relativePath.includes('/b/'));
      uppy.setFileMeta(id, { name: 'renamed.txt', tags: ['<b>'] });
    });
    await click(page, /^Upload 2 files/);
    await heard(page);
    expect(proxy.calls().length).toBeLessThan(4);
    expect((await client.list()).uploads.sort((a, b) => a.filename.localeCompare(b.filename))).toMatchObject([
      { filename: 'renamed.txt', metadata: { album: 'été', relativePath: 'trip/b/x.txt', tags: ['<b>'] } },
      { filename: 'x.txt', metadata: { album: 'été', relativePath: 'trip/a/x.txt' } },
    ]);
  });

  test('the kind comes from the option, or else from meta', async () => {
    const { page } = await visit({ core: { meta: { kind: 'note' } } });
    await send(page, await fileWith(SMALL));
    await heard(page);
    await page.evaluate(() => {
      uppy.getPlugin('DirectUploads').setOptions({ kind: ({ extension }) => extension });
      uppy.addFile({ name: 'a.scan', data: new Blob(['a']) });
      uppy.upload();
    });
    expect((await heard(page, 2)).successes.map(({ body }) => body.kind)).toEqual(['note', 'scan']);
  });

  test('setOptions changes the token, allowedMetaFields and deduplicate', async () => {
    const { page, proxy, token } = await visit({ plugin: { token: 'stale' }, core: { meta: { a: 1, b: 2 } } });
    await send(page, await fileWith(SMALL));
    expect((await heard(page)).errors).toMatchObject([{ code: 'unauthorized' }]);
    const options = { token, allowedMetaFields: ['a'], deduplicate: true };
    await page.evaluate((all) => uppy.getPlugin('DirectUploads').setOptions(all), options);
    await click(page, /^Retry/);
    expect((await heard(page, 2)).successes[0].body.metadata).toEqual({ a: 1 });
    await page.evaluate(
      () => uppy.addFile({ name: 'copy.bin', data: uppy.getFiles()[0].data.slice() }) && uppy.upload(),
    );
    const { successes } = await heard(page, 3);
    expect(successes[1].body.id).toBe(successes[0].body.id);
    expect(proxy.sends()).toHaveLength(1);
  });

  test.each([
    ['whose bytes it kept', TWO_PARTS, isPart(2), '"uploadStarted":1', [1, 2]],
    ['that has to be picked again', THREE_PARTS, isPart(2), '"uploadStarted":1', [1, 2, 3]],
    ['that was being verified', THREE_PARTS, isComplete, 'Verifying', [1, 2, 3]],
  ])('after a reload, Golden Retriever restores a file %s', async (kind, bytes, stopAt, mark, parts) => {
    const { page, proxy, client, load } = await visit({ retriever: true });
    const path = await fileWith(bytes);
    const held = hold(proxy, stopAt);
    await send(page, path);
    await held.reached;
    await retrieverHasSaved(page, mark);
    if (bytes === TWO_PARTS) await retrieverHasSaved(page, '"data":{}');
    await load();
    held.release('drop');
    await page.getByText('Session restored').waitFor();
    if (kind.includes('picked')) {
      await page.getByRole('button', { name: 'Re-select' }).click();
      await pick(page, path);
    }
    await page.locator('.uppy-StatusBar-actionBtn--upload').click();
    await expectStored((await heard(page)).successes[0].body, bytes);
    expect(proxy.storedParts()).toEqual(parts);
    expect((await client.list()).uploads).toHaveLength(1);
    expect(await page.evaluate(() => Object.keys(localStorage).filter((key) => /^direct/.test(key)))).toEqual([]);
  });

  test('removing the plugin leaves nothing behind, and it can be used again', async () => {
    const { page, proxy, client, settings } = await visit();
    const second = hold(proxy, isPart(2));
    await send(page, await fileWith(THREE_PARTS));
    await second.reached;
    expect(await page.evaluate(() => listeners.size)).toBeGreaterThan(0);
    await page.evaluate(() => uppy.removePlugin(uppy.getPlugin('DirectUploads')));
    expect((await heard(page)).results).toMatchObject([{ successful: [], failed: [{ name: 'file.bin' }] }]);
    await until(async () => (await client.list()).uploads[0].status === 'aborted');
    second.release('drop');
    const left = () => [listeners.size, localStorage.length, uppy.getState().capabilities.resumableUploads];
    expect(await page.evaluate(left)).toEqual([0, 0, false]);
    await until(() => page.evaluate(async () => (await navigator.locks.query()).held.length === 0));

    proxy.log.length = 0;
    await page.evaluate(() => uppy.retryAll().then(() => uppy.clear()));
    expect(proxy.log).toEqual([]);
    await page.evaluate((options) => void uppy.use(DirectUploads, options), settings);
    await send(page, await fileWith(SMALL));
    await expectStored((await heard(page, 3)).successes[0].body, SMALL);
  });
});
