import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  CHECKOUT,
  folderAt,
  INSTALL_TIMEOUT_MS,
  MANIFEST,
  readJson,
  startServer,
  useScratch,
} from '../package/project.js';
import { download } from '../support/api.js';
import { useBrowser } from '../support/browser.js';

const MiB = 2 ** 20;
const PDF = Buffer.from('%PDF-1.7\nThe printer is on fire.\n%%EOF\n');
const MP4_HEADER = Buffer.from('\0\0\0\x18ftypmp42\0\0\0\0mp42isom', 'latin1');
const VIDEO = Buffer.concat([MP4_HEADER, randomBytes(70 * MiB)]);

const scratch = useScratch();
const browser = useBrowser();
const project = folderAt(join(scratch, 'examples/helpdesk'));
const pageErrors = [];
let server;
let baseURL;
let alice;
let bob;

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

async function signIn(name, password = 'a long password') {
  const page = await (await browser.current.newContext({ baseURL })).newPage();
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => pageErrors.push(error.message));
  page.on('dialog', (dialog) => dialog.accept());
  await page.goto('/');
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.waitForURL(({ pathname, search }) => pathname + search !== '/sign-in');
  return page;
}

const row = (page, filename, status) => page.locator(`li[data-status=${status}]`, { hasText: filename });
const choose = (page, field, name, buffer) => page.locator(`#${field}`).setInputFiles({ name, mimeType: '', buffer });
const picture = (width, height) => alice.screenshot({ clip: { x: 0, y: 0, width, height } });

async function openTicket(subject) {
  await alice.getByLabel('Subject').fill(subject);
  await alice.getByRole('button', { name: 'Open ticket' }).click();
  await alice.getByRole('heading', { name: subject }).waitFor();
}

async function downloadAsColleague(subject, filename) {
  await bob.goto('/');
  await bob.getByRole('link', { name: subject }).click();
  const [saved] = await Promise.all([bob.waitForEvent('download'), bob.getByRole('link', { name: filename }).click()]);
  return readFileSync(await saved.path());
}

beforeAll(async () => {
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', 'examples/helpdesk'];
  const { stdout } = await folderAt(CHECKOUT).run('git', listing);
  for (const name of stdout.split('\0').filter(Boolean)) cpSync(join(CHECKOUT, name), join(scratch, name));
  symlinkSync(join(CHECKOUT, 'release'), join(scratch, 'release'));

  // The README's one command, less the packing that came before these tests.
  const { helpdesk } = MANIFEST.scripts;
  const PORT = String(await freePort());
  baseURL = `http://127.0.0.1:${PORT}`;
  server = startServer(folderAt(scratch), 'sh', ['-c', helpdesk], {
    PORT,
    DIRECT_UPLOADS_PORT: '0',
    NEXT_TELEMETRY_DISABLED: '1',
  });
  await server.waitFor(/Ready in/);
  [alice, bob] = [await signIn('Alice'), await signIn('Bob')];
}, INSTALL_TIMEOUT_MS);
afterAll(() => server?.stop());

// One story: each test goes on from the one before.

test('a wrong password signs nobody in', async () => {
  const page = await signIn('Alice', 'a guess');
  await page.getByText('That name has another password.').waitFor();
  expect(await page.context().cookies()).toEqual([]);
});

test('an avatar is refused if it is too small or no image, and is otherwise public', async () => {
  await alice.goto('/account', { waitUntil: 'networkidle' });
  await choose(alice, 'avatar', 'small.png', await picture(40, 30));
  expect(await row(alice, 'small.png', 'failed').innerText()).toContain('This picture is 40 × 30 pixels');
  await choose(alice, 'avatar', 'renamed.png', PDF);
  await row(alice, 'renamed.png', 'failed').waitFor();

  const avatar = await picture(200, 200);
  await choose(alice, 'avatar', 'me.png', avatar);
  await row(alice, 'me.png', 'ready').waitFor();
  await alice.getByRole('button', { name: 'Save picture' }).click();
  const image = alice.locator('h1 img');
  await expect.poll(() => image.evaluate((element) => element.naturalWidth), { timeout: 60_000 }).toBe(200);

  const url = await image.getAttribute('src');
  expect([new URL(url).search, (await download(url)).equals(avatar)]).toEqual(['', true]);
});

test('a colleague opens an attachment, which a stranger cannot open and its uploader cannot delete', async () => {
  await alice.goto('/', { waitUntil: 'networkidle' });
  const created = alice.waitForRequest((request) => request.method() === 'POST' && /\/t\/[^/]+\//.test(request.url()));
  await choose(alice, 'attachment', 'report.pdf', PDF);
  await row(alice, 'report.pdf', 'ready').waitFor();
  await openTicket('Printer');

  const path = await alice.getByRole('link', { name: 'report.pdf' }).getAttribute('href');
  const [link] = /^.*\/t\/[^/]+/.exec((await created).url());
  expect((await fetch(`${link}/uploads/${path.split('/').at(-1)}/file`, { method: 'DELETE' })).status).toBe(403);
  expect((await fetch(baseURL + path)).url).toBe(`${baseURL}/sign-in`);
  expect(await downloadAsColleague('Printer', 'report.pdf')).toEqual(PDF);
});

test('a video resumes after a reload, under a new link, and sends only what is missing', async () => {
  project.write('../../crash.mp4', VIDEO);
  const chooseVideo = () => alice.locator('#video').setInputFiles(join(scratch, 'crash.mp4'));
  const partOf = (request) =>
    request.method() === 'PUT' && Number(new URL(request.url()).searchParams.get('partNumber'));
  const stored = [];
  alice.on(
    'response',
    (response) => response.ok() && partOf(response.request()) && stored.push(partOf(response.request())),
  );
  // Only the first three parts get through.
  await alice.route(/[?&]partNumber=([4-9]|\d\d)/, () => {});
  await alice.goto('/', { waitUntil: 'networkidle' });
  await chooseVideo();
  await expect.poll(() => stored.toSorted(), { timeout: 60_000 }).toEqual([1, 2, 3]);

  await alice.reload({ waitUntil: 'networkidle' });
  await alice.unrouteAll();
  await chooseVideo();
  await row(alice, 'crash.mp4', 'ready').waitFor();
  expect(stored.filter((partNumber) => partNumber <= 3)).toHaveLength(3);

  await openTicket('Crash');
  expect((await downloadAsColleague('Crash', 'crash.mp4')).equals(VIDEO)).toBe(true);
});

test('erasing an account removes its tickets and every file', async () => {
  // Read from the local bucket's folder, since the CDN keeps the avatar for some minutes more.
  const objects = join(project.path, '.direct-uploads/s3/objects');
  const listStoredFiles = () =>
    readdirSync(objects)
      .filter((name) => name.endsWith('.json'))
      .map((name) => readJson(objects, name).key)
      .filter((key) => !key.startsWith('tmp/'));
  expect(listStoredFiles()).toHaveLength(3);

  await alice.goto('/account');
  await alice.getByRole('checkbox').check();
  await alice.getByRole('button', { name: 'Erase account' }).click();
  await alice.waitForURL('/sign-in');

  await bob.goto('/');
  expect(await bob.locator('.rows li').count()).toBe(0);
  await expect.poll(listStoredFiles, { timeout: 60_000 }).toEqual([]);
});

test('no page threw an error', () => {
  expect(pageErrors).toEqual([]);
});
