import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cp, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Bucket, clientOf, digest, outcome, startS3 } from './support.js';

async function newFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'local-s3-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

async function start(dataDir = undefined) {
  const s3 = await startS3(dataDir ?? (await newFolder()), { minPartSize: 1 });
  onTestFinished(s3.stop);
  return s3;
}

const segmentsIn = (dataDir) => readdir(join(dataDir, 'segments'));
const untilSegments = (dataDir, count) =>
  vi.waitFor(async () => expect(await segmentsIn(dataDir)).toHaveLength(count), 20_000);

test('keeps objects and open uploads over a restart', async () => {
  const first = await start();
  const kept = await first.put('kept', { ContentType: 'text/plain', ChecksumAlgorithm: 'SHA256' });
  const deleted = await first.put('deleted');
  await first.client.deleteObject(deleted);
  const { address, completion } = await first.multipart(['a', 'b'], { ChecksumAlgorithm: 'SHA256' });
  first.stop();

  const second = await start(first.dataDir);
  const head = await second.client.headObject({ ...kept, ChecksumMode: 'ENABLED' });
  expect(head).toMatchObject({ ContentType: 'text/plain', ChecksumSHA256: digest('sha256', 'kept') });
  expect(await outcome(second.text(deleted))).toBe('404 NoSuchKey');
  await second.client.completeMultipartUpload(completion);
  expect([await second.text(kept), await second.text(address)]).toEqual(['kept', 'ab']);
});

test('finishes a complete that died before it removed its upload', async () => {
  const first = await start();
  const { address, upload, completion } = await first.multipart(['a', 'b']);
  const crashed = await newFolder();
  await cp(first.dataDir, crashed, { recursive: true });
  await first.client.completeMultipartUpload(completion);
  await cp(join(first.dataDir, 'objects'), join(crashed, 'objects'), { recursive: true });
  await writeFile(join(crashed, 'objects', 'half.json.tmp'), '{"key":');

  const second = await start(crashed);
  expect([await second.text(address), await outcome(second.client.listParts(upload))]).toEqual([
    'ab',
    '404 NoSuchUpload',
  ]);
  expect(await readdir(join(crashed, 'objects'))).toHaveLength(1);
});

test('loses no acknowledged write to SIGKILL, and leaves no garbage', async () => {
  const dataDir = await newFolder();
  const child = fork(join(import.meta.dirname, 'server-process.ts'), [dataDir], { execArgv: ['--import', 'tsx'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [{ endpoint, credentials }] = await once(child, 'message');
  const client = clientOf(endpoint, credentials);
  const neverEnds = new PassThrough();
  neverEnds.write('half');
  const unfinished = outcome(client.putObject({ Bucket, Key: 'unfinished', Body: neverEnds, ContentLength: 8 }));
  await untilSegments(dataDir, 1);

  const bodyOf = (version) => `${version},`.repeat(20_000);
  const acknowledged = { a: 0, b: 0, c: 0, d: 0 };
  async function overwriteUntilKilled(Key) {
    while ((await outcome(client.putObject({ Bucket, Key, Body: bodyOf(acknowledged[Key] + 1) }))) === 'ok') {
      acknowledged[Key]++;
      if (Math.min(...Object.values(acknowledged)) >= 10) child.kill('SIGKILL');
    }
  }
  await Promise.all([once(child, 'exit'), unfinished, ...Object.keys(acknowledged).map(overwriteUntilKilled)]);

  const s3 = await start(dataDir);
  for (const [Key, version] of Object.entries(acknowledged)) {
    expect([bodyOf(version), bodyOf(version + 1)].includes(await s3.text({ Bucket, Key }))).toBe(true);
  }
  expect(await outcome(s3.text({ Bucket, Key: 'unfinished' }))).toBe('404 NoSuchKey');
  expect(await segmentsIn(dataDir)).toHaveLength(4);
});

test('frees the bytes of whatever is replaced, refused, left out, aborted, deleted or broken off', async () => {
  const s3 = await start();
  const address = await s3.put('replaced');
  await outcome(s3.put('refused', { ContentMD5: digest('md5', '') }));
  const { upload, Parts } = await s3.multipart(['used', 'replaced part'], address);
  await s3.client.uploadPart({ ...upload, PartNumber: 2, Body: 'left out' });
  await s3.client.completeMultipartUpload({ ...upload, MultipartUpload: { Parts: Parts.slice(0, 1) } });
  await s3.client.abortMultipartUpload((await s3.multipart(['aborted'])).upload);
  await untilSegments(s3.dataDir, 1);

  const [Body, cancel] = [new PassThrough(), new AbortController()];
  Body.write('half');
  const input = { ...address, Body, ContentLength: 8 };
  const brokenOff = outcome(s3.client.putObject(input, { abortSignal: cancel.signal }));
  await untilSegments(s3.dataDir, 2);
  cancel.abort();
  await brokenOff;
  expect(await s3.text(address)).toBe('used');
  await s3.client.deleteObject(address);
  await untilSegments(s3.dataDir, 0);
});

test('an object deleted mid-read is read whole, and freed once its readers end or leave', async () => {
  const s3 = await start();
  const bodies = [randomBytes(24 * 2 ** 20), randomBytes(100)];
  const { address, completion } = await s3.multipart(bodies);
  await s3.client.completeMultipartUpload(completion);
  const [patient, leaving] = [await s3.client.getObject(address), await s3.client.getObject(address)];
  await s3.client.deleteObject(address);
  leaving.Body.destroy();
  expect((await buffer(patient.Body)).equals(Buffer.concat(bodies))).toBe(true);
  await untilSegments(s3.dataDir, 0);
});

test('refuses data of another format, and leaves it alone', async () => {
  const dataDir = await newFolder();
  await writeFile(join(dataDir, 'format.json'), '{"version":2}');
  await expect(start(dataDir)).rejects.toThrow('format 2');
  expect(await readdir(dataDir)).toEqual(['format.json']);
});
