import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Upload } from 'tus-js-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startLocalStack } from '../../../local/index.js';
import { MiB } from '../../../protocol/index.js';
import { download, sha256, signIn } from '../../support/api.js';
import { useStack } from '../../support/stack.js';
import { intercepting } from '../../support/watch.js';
import { openPatch, STREAMING, webTimeLimit } from './stream-support.js';
import { idOf, tusAt, tusUser } from './tus-support.js';

const bytes = randomBytes(20 * MiB);
const PATIENT = { timeout: 60_000 };
const offsetAt = async (tus, url) => Number((await tus.head(url)).headers['upload-offset']);

async function expectRestToFinish(tus, url, offset, file = bytes) {
  const { headers } = await tus.patch(url, offset, file.subarray(offset));
  expect(sha256(await download(headers['upload-file-url']))).toBe(sha256(file));
}

/** Resolves once the first part counts, with 1,000 bytes more in the function's memory. */
async function beginUpload(stack) {
  const tus = await tusUser(stack);
  const url = await tus.create(bytes.length);
  const patch = openPatch(url, 0, { 'content-length': bytes.length });
  await patch.write(bytes.subarray(0, 8 * MiB + 1000));
  await expect.poll(() => offsetAt(tus, url), PATIENT).toBeGreaterThanOrEqual(8 * MiB);
  return { tus, url };
}

describe('a web function', () => {
  const logged = [];
  const stack = useStack({ context: STREAMING, onLog: ({ text }) => logged.push(text) });

  it.each([
    ['stop', 8 * MiB + 1000],
    ['kill', 8 * MiB],
  ])('tells a true offset after a %s', async (how, offset) => {
    const { tus, url } = await beginUpload(stack);
    await stack.webFunction()[how]();
    expect(await offsetAt(tus, url)).toBe(offset);
    await expectRestToFinish(tus, url, offset);
  });

  it('stores what a silent connection has sent, and lets go of it', async () => {
    const { tus, url } = await beginUpload(stack);
    stack.advanceClock(61_000);
    await expect.poll(() => offsetAt(tus, url), PATIENT).toBe(8 * MiB + 1000);
  });

  it('is resumed by tus-js-client after dying with a part on its way', async () => {
    const api = await signIn(stack);
    let parts = 0;
    const die = ({ operation }) => (operation === 'UploadPart' && ++parts === 2 ? 'kill' : undefined);
    const options = { endpoint: `${api.endpoint}/tus`, headers: { Authorization: `Bearer ${api.token}` } };
    const upload = () =>
      new Promise((onSuccess, onError) => new Upload(bytes, { ...options, onSuccess, onError }).start());
    const { lastResponse } = await intercepting(stack, die, upload);
    expect(sha256(await download(lastResponse.getHeader('Upload-File-Url')))).toBe(sha256(bytes));
    expect((await api.ok('GET', '/uploads')).uploads).toHaveLength(1);
  });

  it('keeps the bytes and the log lines of many requests apart', async () => {
    const tus = await tusUser(stack);
    const files = Array.from({ length: 24 }, (_, index) => bytes.subarray(index, index + 17 * MiB));
    const urls = await Promise.all(files.map((file) => tus.create(file.length)));
    await Promise.all(files.map((file, index) => expectRestToFinish(tus, urls[index], 0, file)));
    const lines = urls.map((url) => logged.find((line) => line.includes(idOf(url)) && line.includes('is ready')));
    expect(new Set(lines.map((line) => JSON.parse(line).requestId)).size).toBe(files.length);
  }, 240_000);
});

describe('a request that outlasts the time limit', () => {
  const stack = useStack({ context: STREAMING, editTemplate: webTimeLimit(15) });

  it('has all its bytes counted', async () => {
    const { tus, url } = await beginUpload(stack);
    await expect.poll(() => offsetAt(tus, url), PATIENT).toBe(8 * MiB + 1000);
    await expectRestToFinish(tus, url, 8 * MiB + 1000);
  });
});

it('finishes uploads that were begun before streaming was turned on, and before it was turned off', async () => {
  const dataDir = mkdtempSync(join(tmpdir(), 'streaming-setting-'));
  onTestFinished(() => rmSync(dataDir, { recursive: true }));
  const file = bytes.subarray(0, 10 * MiB);
  async function deployed(context, work) {
    const stack = await startLocalStack({ dataDir, context });
    try {
      return await work(tusAt(await signIn(stack, 'ada')));
    } finally {
      await stack.stop();
    }
  }
  const early = await deployed({}, async (tus) => {
    const url = await tus.create(file.length);
    await tus.fill(url, file.subarray(0, 8 * MiB));
    return idOf(url);
  });
  const streamed = await deployed(STREAMING, async (tus) => {
    await expectRestToFinish(tus, `${tus.endpoint}/tus/${early}`, 8 * MiB, file);
    const url = await tus.create(file.length);
    await tus.patch(url, 0, file.subarray(0, 9 * MiB));
    return idOf(url);
  });
  await deployed({}, (tus) => expectRestToFinish(tus, `${tus.endpoint}/tus/${streamed}`, 9 * MiB, file));
}, 240_000);
