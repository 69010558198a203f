import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MiB } from '../../protocol/limits.js';
import { apiAt, download, sha256, signIn } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { jsonLines, shellFor } from '../support/command.js';
import { useStack } from '../support/stack.js';

// Some of these start many processes, which is slow on a busy machine.
vi.setConfig({ testTimeout: 300_000 });

const stack = useStack({ context: { maxFileSize: '30MiB' } });
const withDigest = (bytes, filename) => ({ filename, checksum: { algorithm: 'sha256', value: sha256(bytes) } });

async function setUp() {
  const api = await signIn(stack);
  return { api, shell: shellFor(api) };
}

function countCalls(operation) {
  const calls = [];
  onTestFinished(stack.onCall((call) => call.operation === operation && call.presigned && calls.push(call)));
  return calls;
}

describe('upload', () => {
  it('sends a folder, goes on past what fails, and sends only that when run again', async () => {
    const { api, shell } = await setUp();
    shell.write('trip/a/x.txt', 'one');
    shell.write('trip/b/x.txt', 'two');
    shell.write('trip/empty.txt', '');
    shell.write('trip/huge.bin', Buffer.alloc(31 * MiB));
    mkdirSync(join(shell.folder, 'trip/nothing'));
    symlinkSync('..', join(shell.folder, 'trip/a/loop'));
    symlinkSync('gone', join(shell.folder, 'trip/broken'));
    const args = ['upload', 'trip', '--meta', 'note=a=b'];

    const first = await shell.run([...args, '--json']);
    expect(first.code).toBe(1);
    expect(first.stderr.trimEnd().split('\n')).toEqual([
      'Skipped trip/a/loop: a link to a folder that holds it.',
      'direct-uploads: trip/broken: no such file or directory',
      'Skipped trip/nothing: an empty folder.',
      expect.stringMatching(/^direct-uploads: trip\/huge.bin: .*30 MiB/),
    ]);
    const records = Object.fromEntries(jsonLines(first.stdout).map((line) => [line.path, line]));
    expect(records['trip/huge.bin'].error.code).toBe('too_large');
    expect(records['trip/empty.txt']).toMatchObject({ status: 'ready', size: 0, checksum: { verified: true } });
    expect(records['trip/b/x.txt'].metadata).toEqual({ note: 'a=b', relativePath: 'trip/b/x.txt' });
    expect(String(await download(records['trip/b/x.txt'].url))).toBe('two');

    rmSync(join(shell.folder, 'trip/broken'));
    shell.write('trip/huge.bin', 'smaller');
    shell.write('trip/a/x.txt', 'new');
    const sent = countCalls('PutObject');
    const second = await shell.ok(args);
    expect(second.stdout).toContain(`ready  ${records['trip/b/x.txt'].id}         3 B  trip/b/x.txt\n`);
    expect(second.stderr).toContain('4 files ready (13 B, 2 from an earlier run)');
    expect(sent).toHaveLength(2);
    expect((await api.ok('GET', '/uploads')).uploads).toHaveLength(5);
  });

  it('resumes after SIGKILL with only the missing parts', async () => {
    const { api, shell } = await setUp();
    const bytes = randomBytes(18 * MiB);
    shell.write('big.bin', bytes);
    const args = ['upload', 'big.bin', '--part-size', '5MiB', '--concurrency', '1'];

    const killed = shell.start(args);
    let parts = 0;
    const stop = stack.intercept(async ({ operation }) => {
      if (operation !== 'UploadPart' || ++parts < 3) return undefined;
      killed.child.kill('SIGKILL');
      return 'error';
    });
    expect((await killed.ended).signal).toBe('SIGKILL');
    stop();

    const sent = countCalls('UploadPart');
    const [upload] = await shell.json(args);
    expect(sent.filter(({ status }) => status === 200)).toHaveLength(2);
    expect((await api.ok('GET', '/uploads')).uploads.map(({ id }) => id)).toEqual([upload.id]);
    await shell.ok(['get', upload.id, '-o', 'copy.bin']);
    expect(readFileSync(join(shell.folder, 'copy.bin')).equals(bytes)).toBe(true);
  });

  it('sends standard input through an upload link, with no token', async () => {
    const ticket = await (await signIn(stack)).ok('POST', '/tickets', { expiresIn: 600 });
    const shell = shellFor(apiAt(ticket.endpoint));
    const input = randomBytes(9 * MiB);
    const [upload] = await shell.json(['upload', '-', '--name', 'piped.bin'], { input });
    expect(upload).toMatchObject({ filename: 'piped.bin', size: input.length, checksum: { verified: true } });
    expect((await shell.ok(['get', upload.id, '-o', '-'])).bytes.equals(input)).toBe(true);
  });

  it('sends nothing for a duplicate, when asked', async () => {
    const { api, shell } = await setUp();
    const bytes = randomBytes(100);
    const { id } = await api.upload(bytes, withDigest(bytes, 'a.bin'));
    shell.write('a.bin', bytes);
    expect(await shell.json(['upload', 'a.bin', '--deduplicate'])).toMatchObject([{ id }]);
  });

  it('says once, not for each file, that the token is refused', async () => {
    const shell = shellFor(await signIn(stack, 'late', { expiresInSeconds: -60 }));
    for (const name of 'abc') shell.write(`folder/${name}`, name);
    expect(await shell.fails(['upload', 'folder'])).toContain('refused the token');
  });
});

describe('get', () => {
  it('keeps a stored name inside the folder, and replaces a file only when told to', async () => {
    const { api, shell } = await setUp();
    const { id } = await api.upload(Buffer.from('theirs'), { filename: '../../notes.txt' });
    const path = shell.write('out/notes.txt', 'mine');
    expect(await shell.fails(['get', id, '-o', 'out'])).toContain('out/notes.txt exists');
    expect(readFileSync(path, 'utf8')).toBe('mine');
    expect((await shell.ok(['get', id, '-o', 'out', '--force'])).stdout).toContain('it has no checksum');
    expect(readFileSync(path, 'utf8')).toBe('theirs');
    expect(readdirSync(shell.folder, { recursive: true })).toEqual(['out', 'out/notes.txt']);
  });

  it('leaves nothing of a damaged file, and goes on to the next through a broken connection', async () => {
    const { api, shell } = await setUp();
    const bytes = Buffer.from('the right bytes');
    const bad = await api.upload(bytes, withDigest(bytes, 'bad.txt'));
    const good = await api.upload(bytes, withDigest(bytes, 'good.txt'));
    const bucket = bucketOf(stack);
    await bucket.client.send(new PutObjectCommand({ Bucket: bucket.name, Key: bad.key, Body: 'the wrong bytes' }));
    const faults = ['lose-answer'];
    onTestFinished(stack.intercept(({ resource }) => (resource === good.key ? faults.pop() : undefined)));

    expect(await shell.fails(['get', bad.id, good.id])).toContain('The checksum is wrong');
    expect(readdirSync(shell.folder)).toEqual(['good.txt']);
    expect(faults).toEqual([]);
  });

  it('ends quietly when its reader has seen enough', async () => {
    const { api, shell } = await setUp();
    const { id } = await api.upload(randomBytes(4 * MiB));
    const { child, ended } = shell.start(['get', id, '-o', '-']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('ls and rm', () => {
  it('lists past one page, and by status', async () => {
    const { api, shell } = await setUp();
    const ready = await api.upload(Buffer.from('a'));
    const uploads = Array.from({ length: 100 }, (_, index) => ({ filename: `${index}.txt`, size: 1 }));
    await Promise.all([1, 2].map(() => api.ok('POST', '/batch/create', { uploads })));
    const ids = (await shell.json(['ls'])).map(({ id }) => id);
    expect([new Set(ids).size, ids.at(-1)]).toEqual([201, ready.id]);
    expect(await shell.json(['ls', '--status', 'ready'])).toMatchObject([{ id: ready.id }]);
  });

  it('keeps names as text, and removes a file and an unfinished upload past an unknown id', async () => {
    const { api, shell } = await setUp();
    const filename = 'a\u001b[2J\n\u009b\u202e.txt';
    const spelled = String.raw`a\u001b[2J\u000a\u009b\u202e.txt`;
    const ready = await api.upload(Buffer.from('a'), { filename });
    const open = await api.stage(Buffer.from('b'));
    expect((await shell.ok(['ls'])).stdout).toMatch(
      new RegExp(`^${open.id}  uploading .* file.bin\n${ready.id}  ready .*\n$`),
    );

    const removal = await shell.run(['rm', '0'.repeat(32), ready.id, open.id]);
    expect(removal).toMatchObject({ code: 1, stderr: expect.stringMatching(/^direct-uploads: 0{32}: .+\n$/) });
    expect(removal.stdout).toContain(`deleted  ${ready.id}  ${spelled}\n`);
    expect([...(await bucketOf(stack).traces(ready.id)), ...(await bucketOf(stack).traces(open.id))]).toEqual([]);

    const { stdout } = await shell.ok(['ls', '--all', '--json']);
    expect(stdout).toContain(String.raw`"a\u001b[2J\n\u009b\u202e.txt"`);
    expect(jsonLines(stdout)).toMatchObject([{ status: 'aborted' }, { status: 'deleted', filename }]);
  });
});

describe('a mistake', () => {
  it.each([
    [['uplod'], "unknown command 'uplod' (Did you mean upload?)"],
    [['upload', '-'], 'add --name'],
    [['upload', 'missing.txt'], 'missing.txt: no such file or directory'],
    [['upload', 'a', '--part-size', '1MB'], 'from 5 MiB to 5 GiB'],
    [['ls', '--endpoint', 'example'], 'starts with https://'],
  ])('%j gets one clear line', async (args, words) => {
    expect(await (await setUp()).shell.fails(args)).toContain(words);
  });
});
