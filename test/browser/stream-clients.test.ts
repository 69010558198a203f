import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Upload } from 'tus-js-client';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { MiB } from '../../protocol/index.js';
import { STREAMING } from '../lambda/protocols/stream-support.js';
import { download, sha256, signIn } from '../support/api.js';
import { servePage, useBrowser } from '../support/browser.js';
import { startStack } from '../support/stack.js';

const SLOW = 240_000;
const browser = useBrowser();
const folder = mkdtempSync(join(tmpdir(), 'stream-clients-'));
const FILES = { small: randomBytes(1000), medium: randomBytes(60 * MiB + 3), large: randomBytes(200 * MiB) };
const pathOf = (name) => join(folder, name);
let site;
let stack;
let api;
let streamEndpoint;

beforeAll(async () => {
  for (const [name, bytes] of Object.entries(FILES)) writeFileSync(pathOf(name), bytes);
  site = await servePage(new URL('stream-clients-page.ts', import.meta.url));
  stack = await startStack({ context: { ...STREAMING, allowedOrigins: site.url } });
}, SLOW);
afterAll(async () => {
  await Promise.all([site?.close(), stack?.stop()]);
  rmSync(folder, { recursive: true });
});
beforeEach(async () => {
  api = await signIn(stack);
  ({ streamEndpoint } = await api.ok('POST', '/tickets', { expiresIn: 3600 }));
});

const run = (command, ...args) => promisify(execFile)(command, args, { env: { PATH: process.env.PATH } });
const headers = () => ({ Authorization: `Bearer ${api.token}` });

async function expectOnlyUpload(name, more = {}) {
  const { uploads } = await api.ok('GET', '/uploads');
  expect(uploads).toMatchObject([{ status: 'ready', filename: name, ...more }]);
  expect(sha256(await download(uploads[0].url))).toBe(sha256(FILES[name]));
  return uploads[0];
}

describe('in Chromium', { timeout: SLOW }, () => {
  let page;
  let methods;
  beforeEach(async () => {
    page = await browser.current.newPage();
    methods = [];
    await page.goto(site.url);
    page.on('request', (request) => methods.push(request.method()));
  });
  afterEach(() => page.close());

  async function upload(plugin, name, options) {
    await page.setInputFiles('input', pathOf(name));
    expect(await page.evaluate((given) => uploadWith(...given), [plugin, options])).toEqual([]);
    return expectOnlyUpload(name);
  }

  it('@uppy/tus sends chunks of 50 MiB, with credentials', async () => {
    const options = { headers: headers(), chunkSize: 50 * MiB, withCredentials: true };
    await upload('Tus', 'medium', { endpoint: `${api.endpoint}/tus`, ...options });
    expect(methods).toEqual(['POST', 'PATCH', 'PATCH']);
  });

  it('@uppy/tus sends a whole file in one request, with no chunkSize', async () => {
    await upload('Tus', 'medium', { endpoint: `${api.endpoint}/tus`, headers: headers() });
    expect(methods).toEqual(['POST', 'PATCH']);
  });

  it('@uppy/xhr-upload sends 200 MiB', async () => {
    await upload('XhrUpload', 'large', { endpoint: `${streamEndpoint}/form` });
    expect(methods).toEqual(['POST']);
  });

  it("a page reads a download's Accept-Ranges", async () => {
    const { url } = await upload('XhrUpload', 'small', { endpoint: `${api.endpoint}/form`, headers: headers() });
    expect(await page.evaluate(async (at) => (await fetch(at)).headers.get('accept-ranges'), url)).toBe('bytes');
  });
});

describe('outside a browser', { timeout: SLOW }, () => {
  it.each([
    { chunkSize: 6 * MiB, uploadDataDuringCreation: true },
    { parallelUploads: 3, overridePatchMethod: true },
  ])('tus-js-client uploads with %j', async (options) => {
    const given = {
      endpoint: `${streamEndpoint}/tus`,
      metadata: { objectName: 'medium' },
      retryDelays: [],
      ...options,
    };
    const file = options.parallelUploads ? FILES.medium : createReadStream(pathOf('medium'));
    await new Promise((onSuccess, onError) => new Upload(file, { ...given, onSuccess, onError }).start());
    await expectOnlyUpload('medium');
  });

  it('tuspy sends chunks of 50 MiB, each with its checksum', async () => {
    const code = `import sys
from tusclient.client import TusClient
url, token, path = sys.argv[1:]
client = TusClient(url, headers={"Authorization": "Bearer " + token})
client.uploader(path, chunk_size=${50 * MiB}, metadata={"filename": "medium"}, upload_checksum=True).upload()`;
    await run('/usr/bin/python3', '-B', '-c', code, `${api.endpoint}/tus`, api.token, pathOf('medium'));
    await expectOnlyUpload('medium');
  });

  it('curl -F sends 200 MiB, and a field after it', async () => {
    await run('curl', '-fsS', '-F', `file=@${pathOf('large')}`, '-F', 'project=apollo', `${streamEndpoint}/form`);
    await expectOnlyUpload('large', { metadata: { project: 'apollo' } });
  });
});
