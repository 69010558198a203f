import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { newShell } from '../support/command.js';

// Some of these start many processes, which is slow on a busy machine.
vi.setConfig({ testTimeout: 300_000 });

async function serve(shell, args, readyWords) {
  const server = shell.start(['serve', '--port', '0', ...args]);
  const hasStarted = () => server.output().stdout.includes(readyWords) || server.child.exitCode !== null;
  await vi.waitUntil(hasStarted, { timeout: 100_000 });
  expect(server.child.exitCode, server.output().stderr).toBeNull();
  return server;
}

it('is found by the other commands, takes its settings, and keeps its files over a restart', async () => {
  const shell = newShell();
  const context = { maxFileSize: '1kB', allowedTypes: ['.txt', '.md'], other: { app: 1 } };
  shell.write('cdk.json', Buffer.from(`\uFEFF${JSON.stringify({ context })}`, 'utf16le'));
  shell.write('notes.txt', 'n'.repeat(1500));
  shell.write('photo.png', 'p');

  const first = await serve(shell, ['-c', 'maxFileSize=2kB'], 'Ctrl-C');
  const [pageUrl] = /http:\S+/.exec(first.output().stdout);
  expect(await (await fetch(pageUrl)).text()).toContain('<title>Direct Uploads</title>');
  const { stdout, stderr } = await shell.run(['upload', 'notes.txt', 'photo.png']);
  expect(stdout).toMatch(/^ready .* notes.txt\n$/);
  expect(stderr).toMatch(/photo.png: .*not allowed/);
  first.child.kill('SIGINT');
  expect(await first.ended).toMatchObject({ code: 0, stderr: '' });
  expect(await shell.fails(['ls'])).toContain('No endpoint');

  const second = await serve(shell, ['--json'], '\n');
  const line = JSON.parse(second.output().stdout);
  const text = expect.any(String);
  const s3 = { endpoint: text, region: text, bucket: text, accessKeyId: text, secretAccessKey: text };
  expect(line).toEqual({ apiUrl: text, pageUrl: text, controlUrl: text, s3 });

  const login = ['login', '--username', 'demo', '--password-stdin'];
  expect(await shell.fails(login, { input: 'wrong\n' })).toContain('Incorrect');
  await shell.ok(login, { input: 'local\n' });
  const saved = join(shell.state, 'logins', readdirSync(join(shell.state, 'logins'))[0]);
  expect(statSync(saved).mode & 0o777).toBe(0o600);
  writeFileSync(saved, JSON.stringify({ ...JSON.parse(readFileSync(saved, 'utf8')), token: 'old', expiresAtMs: 0 }));
  shell.write('outputs.json', JSON.stringify({ DirectUploads: { ApiUrl: `${line.apiUrl}/` } }));
  expect(await shell.json(['ls', '--outputs-file', 'outputs.json'])).toMatchObject([{ filename: 'notes.txt' }]);

  second.child.kill('SIGTERM');
  expect(await second.ended).toMatchObject({ code: 0, stdout: `${JSON.stringify(line)}\n` });
});

it('says that its port is in use', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  onTestFinished(() => other.close());
  const port = String(other.address().port);
  expect(await newShell().fails(['serve', '--port', port])).toMatch(new RegExp(`${port}.* in use`));
});

it.each([
  [['-c', 'maxFileSize=big', '-c', 'urlExpirey=1m'], /did you mean urlExpiry.*maxFileSize must be/],
  [['-c', 'colour=red'], /Not a setting: colour/],
])('refuses %j in one line', async (args, words) => {
  expect(await newShell().fails(['serve', '--port', '0', ...args])).toMatch(words);
});
