import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, vi } from 'vitest';
import { UploadClient } from '../../client/node/index.js';
import { MIN_PART_SIZE } from '../../protocol/limits.js';
import { apiAt, download, sha256 } from '../support/api.js';
import { startProxy } from '../support/proxy.js';

/** The part size of these tests. */
export const P = MIN_PART_SIZE;
/** Two whole parts and a short one. */
export const THREE_PARTS = randomBytes(2 * P + 1000);
export const SMALL = randomBytes(5000);

/** A new user behind a proxy of their own, with a client that backs off in milliseconds. */
export async function connect(stack, options = {}) {
  const proxy = await startProxy(stack);
  onTestFinished(() => proxy.close());
  const user = randomUUID();
  const token = await stack.token(user, { expiresInSeconds: 100 * 86_400 });
  const store = new Map();
  const settings = { endpoint: proxy.apiUrl, token, store, partSize: P, retryDelayMs: 1, maxRetryDelayMs: 5 };
  const another = (more = {}) => new UploadClient({ ...settings, ...options, ...more });
  return { proxy, user, token, store, another, client: another() };
}

/** An upload link of the session's user, behind the session's proxy. */
export async function linkFor(stack, { proxy, token }, terms = {}) {
  const ticket = await apiAt(stack.apiUrl, token).ok('POST', '/tickets', { expiresIn: 86_400, ...terms });
  return ticket.endpoint.replace(stack.apiUrl, proxy.apiUrl);
}

let bundled: Promise<string> | undefined;

/** The client as another process has it: with none of this one's locks, and no way to reach them. */
export async function clientOfAnotherProcess(options) {
  const entryPoints = [join(import.meta.dirname, '../../client/node/index.ts')];
  bundled ??= build({ entryPoints, bundle: true, format: 'esm', platform: 'node', write: false }).then(
    ({ outputFiles }) => outputFiles[0].text,
  );
  const code = Buffer.from(`${await bundled}\n// ${randomUUID()}`).toString('base64');
  return new (await import(/* @vite-ignore */ `data:text/javascript;base64,${code}`)).UploadClient(options);
}

export async function expectStored(upload, bytes) {
  expect(upload).toMatchObject({ status: 'ready', size: bytes.length, checksum: { verified: true } });
  expect(sha256(await download(upload.url))).toBe(sha256(bytes));
}

export const failureOf = (task) =>
  task.done.then(
    () => expect.unreachable('The upload succeeded'),
    (error) => error,
  );

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 10 });

export async function temporaryFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'client-test-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export async function fileWith(bytes, name = 'file.bin') {
  const path = join(await temporaryFolder(), name);
  await writeFile(path, bytes);
  return path;
}

/** Leaves an upload with only its first part stored, as a crash would. */
export async function interrupted({ proxy, another }, source = THREE_PARTS, options = {}) {
  proxy.fault = ({ partNumber }) => (partNumber > 1 ? { status: 500 } : undefined);
  const task = another({ concurrency: 1, retries: 0 }).upload(source, { filename: 'file.bin', ...options });
  expect(await failureOf(task)).toMatchObject({ code: 'unavailable', retryable: true });
  await proxy.drain();
  proxy.fault = () => undefined;
  proxy.log.length = 0;
  return task;
}
