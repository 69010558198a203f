import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { findEndpoint } from '../../bin/access/endpoint.js';
import { announce } from '../../bin/access/running.js';
import { readLogin, saveLogin } from '../../bin/access/saved-login.js';
import { statePath } from '../../bin/files/state.js';
import { openJournal } from '../../bin/transfer/journal.js';
import { openStore } from '../../bin/transfer/store.js';
import { newShell } from '../support/command.js';
import { SAVED_AS } from './saved-as.js';

const apiUrl = 'http://127.0.0.1/api';
const login = { apiUrl, username: 'zoë', token: 'a.b.c', expiresAtMs: 1 };
let warnings = [];

beforeEach(() => {
  vi.stubEnv('XDG_STATE_HOME', newShell().folder).stubEnv('DIRECT_UPLOADS_ENDPOINT', '');
  warnings = [];
  vi.spyOn(process.stderr, 'write').mockImplementation((line) => warnings.push(line) > 0);
});
afterEach(() => vi.restoreAllMocks().unstubAllEnvs());

function rewrite(folder, change) {
  const path = statePath(folder, readdirSync(statePath(folder))[0]);
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

async function journalOf(...names) {
  const journal = await openJournal('run');
  for (const name of names) journal.add(name, `id of ${name}`);
}

it.each(Object.entries(SAVED_AS))('reads its own state saved again as %s', async (_, save) => {
  await saveLogin(login);
  await announce({ apiUrl });
  await journalOf('città.txt', 'b.txt');
  for (const folder of ['logins', 'serving', 'runs']) rewrite(folder, save);
  expect(await readLogin(apiUrl)).toMatchObject(login);
  expect(await findEndpoint({})).toMatchObject({ apiUrl });
  expect((await openJournal('run')).idOf('città.txt')).toBe('id of città.txt');
  expect(warnings).toEqual([]);
});

it.each([
  ['is empty', () => ''],
  ['is not UTF-8', (text) => Buffer.from(text, 'latin1')],
  ['is not valid JSON', (text) => text.slice(0, -10)],
  ['another version', (text) => text.replace('"version": 1', '"version": 2')],
  ['holds no token', (text) => text.replace('"a.b.c"', 'null')],
])('asks for a new login, saying "%s"', async (cause, damage) => {
  await saveLogin(login);
  rewrite('logins', damage);
  await expect(readLogin(apiUrl)).rejects.toThrow(new RegExp(`${cause}.*direct-uploads login`));
});

it.each([
  ['a line cut short', (text) => text.slice(0, -5), 'id of città.txt'],
  ['a code page', (text) => Buffer.from(text, 'latin1'), undefined],
])('warns of a journal with %s, and keeps what it can', async (_, damage, kept) => {
  await journalOf('città.txt', 'b.txt');
  rewrite('runs', damage);
  expect((await openJournal('run')).idOf('città.txt')).toBe(kept);
  expect(warnings).toEqual([expect.stringContaining('may be sent again')]);
});

it('reads a journal that is larger than any other file may be', async () => {
  await journalOf('a'.repeat(1000));
  rewrite('runs', (text) => text.repeat(10_000));
  await journalOf('last.txt');
  expect((await openJournal('run')).idOf('last.txt')).toBe('id of last.txt');
});

it('says why a running stack is not found, if its note is damaged', async () => {
  await announce({ apiUrl });
  rewrite('serving', (text) => `// mine\n${text}`);
  await expect(findEndpoint({})).rejects.toThrow('No endpoint');
  expect(warnings).toEqual([expect.stringContaining('is not valid JSON')]);
});

it('warns that unfinished uploads start afresh, if their file is damaged', async () => {
  const saved = { version: 1, id: 'a', savedAt: Date.now() };
  await (await openStore()).set('key', saved);
  const path = statePath('uploads.json');
  const text = readFileSync(path, 'utf8');
  writeFileSync(path, SAVED_AS['UTF-16LE'](text));
  expect([await (await openStore()).get('key'), warnings]).toEqual([saved, []]);
  writeFileSync(path, text.slice(0, -5));
  expect(await (await openStore()).get('key')).toBeUndefined();
  expect(warnings).toEqual([expect.stringMatching(/start afresh: .*uploads.json is not valid JSON/)]);
});
