import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Tries until `attempt` gives something truthy, or the signal ends the wait. */
export async function untilSucceeding(attempt, signal) {
  while (!(await attempt().catch(() => false))) await sleep(100, undefined, { signal });
}

export const untilAnswering = (url, signal) =>
  untilSucceeding(async () => (await fetch(url, { method: 'HEAD', signal })).ok, signal);
