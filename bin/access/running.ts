import { rmSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { parseJson } from '../../client/support/json.js';
import { nameFor, readState, statePath, writeState } from '../files/state.js';
import { describe } from '../terminal/failure.js';
import { printAside } from '../terminal/output.js';
import type { Deployment } from './outputs.js';

/** The note that a running `serve` leaves, by which the other commands find it. */
export interface RunningStack extends Deployment {
  controlUrl: string;
  cognitoUrl: string;
  folder: string;
  pid: number;
}

const FOLDER = 'serving';

export async function announce(stack: Omit<RunningStack, 'folder' | 'pid'>): Promise<void> {
  // Named by address, so that it replaces the note of a killed `serve` whose pid another process now has.
  const path = statePath(FOLDER, `${nameFor(stack.apiUrl)}.json`);
  await writeState(path, { ...stack, folder: process.cwd(), pid: process.pid });
  process.once('exit', () => rmSync(path, { force: true }));
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export async function runningStacks(): Promise<RunningStack[]> {
  const stacks: RunningStack[] = [];
  for (const name of await readdir(statePath(FOLDER)).catch(() => [])) {
    const path = statePath(FOLDER, name);
    if (!name.endsWith('.json')) continue;
    const stack = await readState<RunningStack>(path).catch((error: unknown) => {
      printAside(`Ignoring the note of a local stack: ${describe(error)}`);
    });
    if (!stack) continue;
    if (isAlive(stack.pid)) stacks.push(stack);
    else await rm(path, { force: true });
  }
  return stacks;
}

/** `endpoint` is an upload link, for a stack whose own authorizer would take no token of ours. */
export async function localSignIn(
  { controlUrl }: RunningStack,
  user: string,
): Promise<{ token: string; endpoint?: string }> {
  const response = await fetch(`${controlUrl}/token`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ user }),
  }).catch((cause: unknown) => {
    throw new Error(`Cannot reach the local stack at ${controlUrl}`, { cause });
  });
  const text = await response.text();
  if (response.ok) return JSON.parse(text);
  const reason = parseJson<{ message?: string }>(text)?.message ?? text;
  throw new Error(`The local stack gave no token for "${user}" (${response.status}). ${reason}`);
}
