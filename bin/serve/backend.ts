import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

export const ENVIRONMENT_FILE = 'backend.env';

/** The SDK would prefer a profile to the local keys, and would send a session token along with them. */
const HOST_CREDENTIALS = ['AWS_PROFILE', 'AWS_SESSION_TOKEN'];

export interface BackEnd {
  /** The status to exit with. */
  ended: Promise<number>;
  stop(): Promise<void>;
}

/** In the form that a shell and `node --env-file` both read. Neither has a way to quote a quote that suits the other. */
export function writeEnvironmentFile(dataDir: string, variables: Record<string, string>): Promise<void> {
  const lines = Object.entries(variables)
    .filter(([, value]) => !value.includes("'"))
    .map(([name, value]) => `export ${name}='${value}'\n`);
  return writeFile(join(dataDir, ENVIRONMENT_FILE), lines.join(''), { mode: 0o600 });
}

/** Runs the user's own command with the stack's variables. */
export function startBackEnd([program = '', ...args]: string[], variables: Record<string, string>): BackEnd {
  const inherited = Object.entries(process.env).filter(([name]) => !HOST_CREDENTIALS.includes(name));
  const PATH = [resolve('node_modules', '.bin'), process.env.PATH].join(delimiter);
  const env = { ...Object.fromEntries(inherited), ...variables, PATH };
  const child = spawn(program, args, { env, stdio: 'inherit', shell: process.platform === 'win32' });
  const ended = once(child, 'exit').then(
    ([status, signal]) => status ?? 128 + constants.signals[signal as NodeJS.Signals],
    (cause: unknown) => Promise.reject(new Error(`Cannot run ${program}`, { cause })),
  );
  return {
    ended,
    async stop(): Promise<void> {
      child.kill('SIGTERM');
      await ended.catch(() => {});
    },
  };
}
