import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Size } from 'aws-cdk-lib';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../protocol/limits.js';
import { download, sha256, signIn } from '../support/api.js';
import { useBrowser } from '../support/browser.js';
import { bucketOf } from '../support/bucket.js';
import { inlineFunction, ownStack } from '../support/own-stack.js';
import { hold, isPart, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';
import { eventually, folderWith } from './page-support.js';
import { PNG, png, renderOnServer, text, useReactPage } from './react-support.js';

const kinds = {
  any: {},
  avatar: { allowedTypes: ['image/*'], minFileSize: '20B', maxFileSize: '1MiB' },
  attachment: { allowedTypes: ['application/pdf', 'text/csv'], unclaimedExpiry: '1d' },
};
const stack = useStack({ context: { kinds: JSON.stringify(kinds), defaultKind: 'any', createsPerMinute: '0' } });
const browser = useBrowser();
const csv = (name) => ({ name, mimeType: 'application/vnd.ms-excel', buffer: Buffer.from('a,b\n1,2\n') });
const UNAVAILABLE = { status: 503, headers: { 'access-control-expose-headers': 'etag, retry-after' } };

function twoPartFile() {
  const bytes = randomBytes(9 * MiB);
  return { bytes, path: join(folderWith({ 'video.bin': bytes }), 'video.bin') };
}

describe.each([18, 19])('React %i, in StrictMode', (major) => {
  const open = useReactPage(browser, stack, major);

  it('uploads each file once, and a plain form submits the ids only when all are ready', async () => {
    const { proxy, show, choose, button, rows, seen, stored } = await open();
    await show({ required: true, metadata: { ticket: 7 } });
    await button('Send').click();
    const sending = hold(proxy, isSend);
    await choose(text('a.txt', 'one'), text('b.txt', 'two'));
    await sending.reached;
    await button('Send').click();
    expect(await seen('submitted')).toEqual([]);

    sending.release();
    await eventually(rows).toEqual(['a.txt ready', 'b.txt ready']);
    await button('Send').click();
    const uploads = (await stored()).sort((a, b) => a.filename.localeCompare(b.filename));
    expect(uploads.map(({ metadata }) => metadata)).toEqual([{ ticket: 7 }, { ticket: 7 }]);
    expect(await seen('submitted')).toEqual([uploads.map(({ id }) => ['files', id])]);
    expect(await seen('ready')).toMatchObject([{ isInForm: true }, { isInForm: true }]);
    expect(proxy.sends()).toHaveLength(2);

    await button('Reset').click();
    await eventually(rows).toEqual([]);
    expect(await stored()).toHaveLength(2);
  });

  it('renders on a server without a request, and takes a file that was chosen before hydration', async () => {
    const { page, proxy, connection, choose, rows } = await open();
    const props = { dropzones: [{ ...connection, name: 'files' }] };
    const html = await renderOnServer(major, props);
    expect(html).not.toContain(connection.token);
    await page.locator('main').evaluate((main, innerHTML) => Object.assign(main, { innerHTML }), html);
    expect(await page.locator('label').evaluate((node) => getComputedStyle(node).borderStyle)).toBe('dashed');
    await choose(text('early.txt'));
    expect(proxy.log).toEqual([]);
    await page.evaluate((given) => window.hydrate(given), props);
    await eventually(rows).toEqual(['early.txt ready']);
  });

  it('the hook uploads once what an effect adds twice, with a client of its own', async () => {
    const { page, connection, seen, stored } = await open();
    await page.evaluate((options) => {
      const initialFiles = [new File(['hello'], 'a.txt')];
      window.show({ hook: { client: new window.UploadClient(options), initialFiles } });
    }, connection);
    await eventually(() => page.locator('output').innerText()).toBe('a.txt ready');
    const [{ id }, ...others] = await stored();
    expect([await seen('ready'), others]).toEqual([[{ id }], []]);
    expect(await page.evaluate('seen.uploads.readyIds')).toEqual([id]);
  });
});

const open = useReactPage(browser, stack);

describe('adding files', () => {
  it('takes dropped folders whole, with their paths', async () => {
    const { page, show, drop, stored, api } = await open();
    const many = Array.from({ length: 105 }, (_, index) => [`trip/day/${index}.txt`, 'x']);
    const files = { ...Object.fromEntries(many), 'trip/0.txt': 'y', 'trip/.DS_Store': '', 'loose.txt': 'z' };
    const folder = folderWith(files);
    await show({});
    await drop(join(folder, 'trip'), join(folder, 'loose.txt'));
    await eventually(() => page.getByRole('status').textContent()).toBe('107 of 107 ready');
    const ids = await page.$$eval('[name=files]', (inputs) => inputs.map(({ value }) => value));
    const described = async (id) => (await api.ok('GET', `/uploads/${id}`)).metadata.relativePath;
    expect(await described(ids[0])).toMatch(/^trip\/(day\/)?\d+\.txt$/);
    expect(await described(ids.at(-1))).toBeUndefined();
    expect(await stored('uploading')).toEqual([]);
  });

  it('takes an image pasted anywhere in its form, or with several dropzones, in the focused one', async () => {
    const { page, show, rows } = await open({ permissions: ['clipboard-read', 'clipboard-write'] });
    await show({});
    await page.getByLabel('Message').focus();
    await page.evaluate(
      async (bytes) => {
        const image = new Blob([new Uint8Array(bytes)], { type: 'image/png' });
        await navigator.clipboard.write([new ClipboardItem({ 'image/png': image })]);
      },
      [...PNG],
    );
    await page.keyboard.press('Control+V');
    await eventually(rows).toEqual(['image.png ready']);

    await show({ name: 'first' }, { name: 'second' });
    await page.keyboard.press('Control+V');
    await page.locator('input[type=file]').last().focus();
    await page.keyboard.press('Control+V');
    await eventually(rows).toEqual(['image.png ready']);
    expect(await page.locator('[name=second]').count()).toBe(1);
  });

  it('takes nothing while disabled', async () => {
    const { show, drop, rows } = await open();
    const folder = folderWith({ 'a.txt': 'a', 'b.txt': 'b' });
    await show({ disabled: true });
    await drop(join(folder, 'a.txt'));
    await show({});
    await drop(join(folder, 'b.txt'));
    await eventually(rows).toEqual(['b.txt ready']);
  });

  it('keeps names as text, and previews images but no SVG', async () => {
    const { page, show, choose, rows } = await open();
    const markup = '<img src=x onerror=alert(1)>{name}$&.txt';
    const svg = { ...text('a.svg', '<svg xmlns="http://www.w3.org/2000/svg"/>'), mimeType: 'image/svg+xml' };
    await show({});
    await choose(text(markup), text('\u202egpj.exe'), svg, png('a.png'));
    await eventually(rows).toEqual([`${markup} ready`, String.raw`\u202egpj.exe ready`, 'a.svg ready', 'a.png ready']);
    expect(await page.locator('li button').first().getAttribute('aria-label')).toBe(`Remove ${markup}`);
    await eventually(() => page.$$eval('img', (images) => images.map((image) => image.naturalWidth))).toEqual([1]);
  });
});

describe("a kind's limits", () => {
  it('are shown, and checked before a byte is read or an upload created', async () => {
    const { page, proxy, input, show, choose, rows, seen } = await open();
    await page.evaluate(() => {
      const fail = () => console.error('The file was read');
      Object.assign(Blob.prototype, { slice: fail, stream: fail, arrayBuffer: fail });
      URL.createObjectURL = fail;
    });
    await show({ kind: 'avatar' });
    await choose(
      text('a.txt'),
      { ...png('big.png'), buffer: Buffer.alloc(MiB + 1) },
      { ...png('tiny.png'), buffer: PNG.subarray(0, 19) },
    );
    await eventually(rows).toEqual(['a.txt failed', 'big.png failed', 'tiny.png failed']);
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([
      'This type is not allowed',
      'Larger than 1 MiB',
      'Smaller than 20 B',
    ]);
    expect(await page.locator('label small').innerText()).toBe('Images · at least 20 B · up to 1 MiB');
    expect(await input.getAttribute('accept')).toBe('image/*');
    expect(await seen('errors')).toContainEqual(['big.png', 'too_large']);
    expect(proxy.calls()).toEqual(['GET /kinds']);
  });

  it("let through what the service takes, and leave the bytes to the service's check", async () => {
    const { page, show, choose, rows, stored } = await open();
    await show({ kind: 'attachment', texts: { prompt: 'Dateien wählen', type_not_allowed: 'Falscher Typ' } });
    await choose(csv('windows.csv'), { ...png('fake.pdf'), mimeType: 'application/pdf' });
    await eventually(rows).toEqual(['windows.csv ready', 'fake.pdf failed']);
    expect(await page.locator('label').innerText()).toMatch(/^Dateien wählen\s+PDF, CSV/);
    expect(await page.getByRole('alert').innerText()).toBe('Falscher Typ');
    expect(await stored()).toMatchObject([{ kind: 'attachment' }]);
  });

  it("are the service's to apply when they cannot be loaded, and an unknown kind is named", async () => {
    const { page, proxy, show, choose, rows } = await open();
    proxy.fault = ({ route }) => (route === 'GET /kinds' ? { status: 404 } : undefined);
    await show({ kind: 'avatar' }, { kind: 'avtar', name: 'other' });
    await choose(text('a.txt', 'x'.repeat(30)), png('a.png'));
    await page.locator('input[type=file]').last().setInputFiles(png('b.png'));
    await eventually(rows).toEqual(['a.txt failed', 'a.png ready', 'b.png failed']);
    expect(await page.getByRole('alert').last().innerText()).toMatch(/avatar/);
  });

  it('maxFiles refuses the rest, and with 1 only an allowed file replaces the one before', async () => {
    const { page, show, choose, rows, stored } = await open();
    await show({ maxFiles: 2 });
    await choose(text('a.txt'), text('b.txt'), text('c.txt'));
    await eventually(rows).toEqual(['a.txt ready', 'b.txt ready', 'c.txt failed']);

    await show({ kind: 'avatar', maxFiles: 1, name: 'avatar' });
    await eventually(rows).toEqual([]);
    await choose(png('old.png'));
    await choose(text('wrong.txt'));
    await eventually(rows).toEqual(['old.png ready', 'wrong.txt failed']);
    await choose(png('new.png'));
    await eventually(rows).toEqual(['new.png ready']);
    expect(await page.locator('[name=avatar]').inputValue()).toBe((await stored())[0].id);
  });
});

describe('under a policy that allows more than the stack', () => {
  const code = 'exports.handler = async () => ({ allow: true, maxFileSize: 100 })';
  const defineStack = ownStack((scope) => ({
    maxFileSize: Size.bytes(10),
    policy: inlineFunction(scope, 'Policy', code),
  }));
  const openWithPolicy = useReactPage(browser, useStack({ defineStack }));

  it('only the service refuses', async () => {
    const { show, choose, rows } = await openWithPolicy();
    await show({});
    await choose(text('allowed.txt', 'x'.repeat(100)), text('big.txt', 'x'.repeat(101)));
    await eventually(rows).toEqual(['allowed.txt ready', 'big.txt failed']);
  });
});

describe('an upload under way', () => {
  it('pauses and resumes, and warns on leaving only until it is ready', async () => {
    const { page, proxy, show, choose, button, rows, stored } = await open();
    const { bytes, path } = twoPartFile();
    const dialogs = [];
    page.on('dialog', (dialog) => dialogs.push(dialog.type()) && dialog.dismiss());
    const second = hold(proxy, isPart(2));
    await show({});
    await choose(path);
    await eventually(proxy.storedParts).toEqual([1]);
    await button('Pause video.bin').click();
    await eventually(() => proxy.open.bucket).toBe(0);
    expect(await rows()).toEqual(['video.bin paused']);
    expect(await page.getByRole('progressbar').evaluate((bar) => bar.value)).toBeGreaterThan(40);
    await page.evaluate('location.reload()');
    await eventually(() => dialogs).toEqual(['beforeunload']);

    second.release('drop');
    await button('Resume video.bin').click();
    await eventually(rows).toEqual(['video.bin ready']);
    expect(proxy.storedParts()).toEqual([1, 2]);
    expect(sha256(await download((await stored())[0].url))).toBe(sha256(bytes));
    await page.reload();
    expect(dialogs).toHaveLength(1);
  });

  it.each([
    ['a reload', ({ page }) => page.on('dialog', (dialog) => dialog.accept()).reload()],
    ['unmounting', ({ show }) => show()],
  ])('stops at %s, and goes on when the file is chosen again', async (_, leave) => {
    const visit = await open();
    const { proxy, show, choose, rows, stored } = visit;
    const { path } = twoPartFile();
    const second = hold(proxy, isPart(2));
    await show({});
    await choose(path);
    await eventually(proxy.storedParts).toEqual([1]);
    await leave(visit);
    await eventually(() => proxy.open.bucket).toBe(0);
    second.release('drop');
    await show({});
    await choose(path);
    await eventually(rows).toEqual(['video.bin ready']);
    expect([proxy.storedParts(), await stored('uploading')]).toEqual([[1, 2], []]);
  });

  it('goes on from what is stored when a failed file is chosen again', async () => {
    const { proxy, show, choose, rows, stored } = await open();
    const { path } = twoPartFile();
    const second = hold(proxy, isPart(2));
    await show({ retries: 0 });
    await choose(path);
    await eventually(proxy.storedParts).toEqual([1]);
    second.release(UNAVAILABLE);
    await eventually(rows).toEqual(['video.bin failed']);
    await choose(path);
    await eventually(rows).toEqual(['video.bin ready']);
    expect([proxy.storedParts(), await stored('aborted')]).toEqual([[1, 2], []]);
  });

  it('holds the form back after a failure, until it is retried', async () => {
    const { proxy, show, choose, button, rows, seen } = await open();
    proxy.fault = (request) => (isSend(request) ? UNAVAILABLE : undefined);
    await show({ retries: 0 });
    await choose(text('a.txt'));
    await eventually(rows).toEqual(['a.txt failed']);
    await button('Send').click();
    expect(await seen('submitted')).toEqual([]);
    proxy.fault = () => undefined;
    await button('Retry a.txt').click();
    await eventually(rows).toEqual(['a.txt ready']);
    expect(await seen('errors')).toEqual([['a.txt', 'unavailable']]);
  });

  it('leaves nothing behind when it is removed, but a file that the application may be using stays', async () => {
    const { api, proxy, show, choose, button, rows, seen, stored } = await open();
    await show({ kind: 'attachment' });
    await choose(csv('claimed.csv'), csv('unclaimed.csv'));
    await eventually(rows).toEqual(['claimed.csv ready', 'unclaimed.csv ready']);
    const { id } = (await stored()).find(({ filename }) => filename === 'claimed.csv');
    await api.ok('POST', `/uploads/${id}/claim`);
    const sending = hold(proxy, isSend);
    await choose(csv('open.csv'));
    await sending.reached;
    for (const name of ['claimed', 'open', 'unclaimed']) await button(`Remove ${name}.csv`).click();
    await eventually(() => stored('deleted')).toMatchObject([{ filename: 'unclaimed.csv' }]);
    await eventually(() => stored('aborted')).toMatchObject([{ filename: 'open.csv' }]);
    expect(await bucketOf(stack).traces((await stored('aborted'))[0].id)).toEqual([]);
    expect([await rows(), await seen('errors'), await stored()]).toMatchObject([[], [], [{ id }]]);
  });
});

describe('credentials', () => {
  it('a new token is used at once, and never sent to the endpoint before', async () => {
    const { proxy, show, choose, button, rows } = await open();
    const other = await signIn(stack);
    await show({ token: 'expired' });
    await choose(text('a.txt'));
    await eventually(rows).toEqual(['a.txt failed']);
    await show({});
    await show({ endpoint: stack.apiUrl, token: other.token });
    await button('Retry a.txt').click();
    await choose(text('b.txt'));
    await eventually(rows).toEqual(['a.txt ready', 'b.txt ready']);
    expect((await other.ok('GET', '/uploads')).uploads).toMatchObject([{ filename: 'b.txt' }]);
    expect(JSON.stringify(proxy.log)).not.toContain(other.token);
  });

  it("an endpoint function that is new at each render is asked once, and the link's limits are shown", async () => {
    const { api, page, choose, rows } = await open();
    const { endpoint } = await api.ok('POST', '/tickets', { expiresIn: 600, kind: 'avatar', maxFileSize: 2048 });
    const render = () =>
      page.evaluate((link) => {
        window.asked ??= 0;
        window.show({ dropzones: [{ name: 'files', endpoint: async () => ++window.asked && link }] });
      }, endpoint);
    await render();
    await page.getByText('Images · at least 20 B · up to 2 KiB').waitFor();
    await render();
    await choose(png('a.png'));
    await eventually(rows).toEqual(['a.png ready']);
    expect(await page.evaluate('asked')).toBe(1);
  });
});

it('works by keyboard alone, and keeps the focus when a row goes', async () => {
  const { page, proxy, show, rows } = await open();
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.type);
  const sending = hold(proxy, isSend);
  const chooser = page.waitForEvent('filechooser');
  await show({});
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await (await chooser).setFiles(text('a.txt'));
  await sending.reached;
  for (const key of ['Tab', 'Space']) await page.keyboard.press(key);
  await eventually(focused).toBe('Resume a.txt');
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  await eventually(rows).toEqual([]);
  expect(await focused()).toBe('file');
});

it.each([
  ['light', 'color:#111;background:#fff'],
  ['dark', 'color:#ededed;background:#171717'],
])('passes axe-core on a narrow %s page, with rows in every state', async (_, colours) => {
  const { page, proxy, show, choose, button, rows } = await open({ viewport: { width: 320, height: 800 } });
  const long = `${'long'.repeat(40)}.png`;
  await page.addStyleTag({ content: `html{${colours}}` });
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('axe-core/axe.min.js') });
  const violations = () =>
    page.evaluate(async () => (await window.axe.run('.du')).violations.map(({ id, nodes }) => [id, nodes[0].html]));
  await show({ kind: 'avatar' });
  expect(await violations()).toEqual([]);
  await choose(png(long), text('a.txt'));
  await eventually(rows).toContain(`${long} ready`);
  hold(proxy, isSend);
  await choose(png('b.png'), png('c.png'));
  await button('Pause c.png').click();
  await eventually(rows).toEqual([`${long} ready`, 'a.txt failed', 'b.png uploading', 'c.png paused']);
  expect(await violations()).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
});

describe('a production build', () => {
  const openBuilt = useReactPage(browser, stack, 19, 'production');

  it('uploads 1,000 files with few rows and renders, and shows a failure at the end of the list', {
    timeout: 360_000,
  }, async () => {
    const { page, show, choose, button, rows, seen } = await openBuilt();
    await show({ endpoint: stack.apiUrl, limits: { maxFileSize: 10 } });
    const began = Date.now();
    await choose(...Array.from({ length: 1000 }, (_, index) => text(`${index}.txt`)), text('big.txt', 'x'.repeat(11)));
    await eventually(rows).toHaveLength(51);
    expect((await rows()).at(-1)).toBe('big.txt failed');
    await expect
      .poll(() => page.getByRole('status').textContent(), { timeout: 300_000, interval: 1000 })
      .toBe('1000 of 1001 ready · 1 failed');
    expect(await seen('changes')).toBeLessThan(5 + (Date.now() - began) / 100);
    await button('Show more').click();
    expect(await rows()).toHaveLength(101);
    await button('Send').click();
    expect(new Set((await seen('submitted'))[0].map(([, id]) => id)).size).toBe(1000);
  });
});
