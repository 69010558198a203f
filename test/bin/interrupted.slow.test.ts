import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { MiB } from '../../protocol/limits.js';
import { connect, linkFor, until } from '../client/support.js';
import { newShell } from '../support/command.js';
import { hold, isSend } from '../support/proxy.js';
import { useStack } from '../support/stack.js';

vi.setConfig({ testTimeout: 300_000 });

const stack = useStack({ context: { quota: '80MiB' } });
const args = ['upload', 'files'];

/** Stops the command once all its uploads are created and none is stored. */
async function interrupt(signal, count, size, endpointOf) {
  const session = await connect(stack);
  const { client, proxy, token } = session;
  const shell = newShell({ DIRECT_UPLOADS_ENDPOINT: await endpointOf(session), DIRECT_UPLOADS_TOKEN: token });
  for (let n = 0; n < count; n++) shell.write(`files/${n}.bin`, randomBytes(size));
  const sends = hold(proxy, isSend);
  const first = shell.start([...args, '--concurrency', '6']);
  const statuses = async () => (await client.list()).uploads.map(({ status }) => status).sort();
  await until(async () => (await statuses()).length === count && proxy.sends().length >= Math.min(count, 3));
  first.child.kill(signal);
  await first.ended;
  sends.release('drop');
  return { shell, statuses, session };
}

it.each([
  ['SIGINT', 'a link for 20', (session) => linkFor(stack, session, { maxFiles: 20 })],
  ['SIGKILL', 'a quota that they fill', ({ proxy }) => proxy.apiUrl],
])('after %s, 20 files of 4 MiB under %s are all ready, once each', async (signal, _, endpointOf) => {
  const { shell, statuses } = await interrupt(signal, 20, 4 * MiB, endpointOf);
  await shell.ok(args);
  expect(await statuses()).toEqual(Array(20).fill('ready'));
});

it('files that were resized or removed in the meantime give their places back, under a renewed link', async () => {
  const endpointOf = (session) => linkFor(stack, session, { maxFiles: 3, name: 'form' });
  const { shell, statuses, session } = await interrupt('SIGKILL', 3, 100, endpointOf);
  shell.write('files/0.bin', 'shorter');
  rmSync(join(shell.folder, 'files/1.bin'));
  shell.write('files/new.bin', 'new');
  await shell.ok(args, { env: { DIRECT_UPLOADS_ENDPOINT: await endpointOf(session) } });
  expect(await statuses()).toEqual(['aborted', 'aborted', 'ready', 'ready', 'ready']);
});
