import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { saveFile } from '../../bin/files/save.js';
import { signIn } from '../support/api.js';
import { jsonLines, newShell, shellFor } from '../support/command.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const modeOf = (path) => statSync(path).mode & 0o7777;

async function setUp(...files) {
  const api = await signIn(stack);
  const uploads = await Promise.all(files.map(([filename, text]) => api.upload(Buffer.from(text), { filename })));
  const shell = shellFor(api);
  return { shell, ids: uploads.map(({ id }) => id), read: (name) => readFileSync(join(shell.folder, name), 'utf8') };
}

it('keeps two files of one name, and follows no link that a stored name leads to', async () => {
  const { shell, ids, read } = await setUp(['report.txt', 'one'], ['report.txt', 'two'], ['link.txt', 'theirs']);
  shell.write('dir/report.txt', 'old');
  symlinkSync(shell.write('mine.txt', 'mine'), join(shell.folder, 'dir/link.txt'));
  const { stdout, stderr, code } = await shell.run(['get', ...ids, ids[0], '-o', 'dir/', '--force', '--json']);
  const paths = jsonLines(stdout).map(({ path }) => path);
  expect(paths).toEqual(['dir/report.txt', `dir/report (${ids[1]}).txt`]);
  expect([...paths, 'dir/link.txt'].map(read)).toEqual(['one', 'two', 'mine']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('dir/link.txt exists and is not a plain file')]);
});

it('writes through a link that -o names, and keeps the mode of the file behind it', async () => {
  const { shell, ids, read } = await setUp(['a.txt', 'new']);
  const secret = shell.write('secret.txt', 'old');
  chmodSync(secret, 0o600);
  symlinkSync(secret, join(shell.folder, 'link'));
  await shell.ok(['get', ids[0], '-o', 'link', '--force']);
  expect([read('secret.txt'), modeOf(secret)]).toEqual(['new', 0o600]);
  expect(lstatSync(join(shell.folder, 'link')).isSymbolicLink()).toBe(true);
});

it.each([
  [0o600, 0o600],
  [0o640, 0o640],
  [0o4755, 0o755],
])('a file of mode %i is private while its replacement comes', async (before, after) => {
  const shell = newShell();
  const path = shell.write('file', 'old');
  chmodSync(path, before);
  let draftMode: number;
  async function* chunks() {
    yield Buffer.alloc(1_000_000);
    yield Buffer.alloc(1);
    draftMode = modeOf(
      join(
        shell.folder,
        readdirSync(shell.folder).find((name) => name !== 'file'),
      ),
    );
  }
  await saveFile(chunks(), path, true);
  expect([draftMode, modeOf(path)]).toEqual([0o600, after]);
});

it('does not upload its own logins with a folder that holds them', async () => {
  const { shell } = await setUp();
  shell.write('all/a.txt', 'a');
  shell.write('all/direct-uploads/logins/x.json', 'a token');
  const lines = await shell.json(['upload', 'all'], { env: { XDG_STATE_HOME: join(shell.folder, 'all') } });
  expect(lines.map(({ path }) => path)).toEqual(['all/a.txt']);
});
