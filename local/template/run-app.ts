import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { delimiter, join, resolve } from 'node:path';
import { messageOf } from '../http.js';
import { DEFAULT_ACCOUNT, DEFAULT_REGION, readJson } from './assembly.js';

const MAX_OUTPUT_LENGTH = 20_000;

interface CdkJson {
  app?: string;
  build?: string;
  context?: object;
}

export interface AppRun {
  /** A command or a cloud assembly's folder; true for that of cdk.json. */
  app: string | true;
  cwd: string;
  /** Laid over the folder's own. */
  context: object;
  outdir: string;
}

function readIfPresent<T extends object>(path: string): Partial<T> {
  try {
    return existsSync(path) ? readJson<T>(path) : {};
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${messageOf(error)}`, { cause: error });
  }
}

async function runCommand(command: string, cwd: string, variables: Record<string, string>): Promise<void> {
  const env = {
    CDK_DEFAULT_ACCOUNT: DEFAULT_ACCOUNT,
    CDK_DEFAULT_REGION: process.env.AWS_REGION ?? DEFAULT_REGION,
    ...process.env,
    ...variables,
    PATH: [join(cwd, 'node_modules', '.bin'), process.env.PATH].join(delimiter),
  };
  const child = spawn(command, { cwd, env, shell: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-MAX_OUTPUT_LENGTH);
    });
  }
  const [status, signal] = await once(child, 'close');
  if (status === 0) return;
  const failure = new Error(`The CDK app failed: "${command}" ended with ${signal ?? `status ${status}`}\n${output}`);
  throw Object.assign(failure, { name: 'AppError' });
}

/** Runs a CDK app as `cdk synth` would, but looks nothing up in an account. Returns its cloud assembly's folder. */
export async function runApp({ app, cwd, context, outdir }: AppRun): Promise<string> {
  const cdkJson = readIfPresent<CdkJson>(join(cwd, 'cdk.json'));
  const command = app === true ? cdkJson.app : app;
  if (!command) throw new Error(`There is no cdk.json with an "app" in ${cwd}, so name the app's command`);
  if (existsSync(resolve(cwd, command, 'manifest.json'))) return resolve(cwd, command);

  // A file, since saved lookups can be too long for a variable.
  const contextFile = join(outdir, 'context.json');
  const lookups = readIfPresent(join(cwd, 'cdk.context.json'));
  await writeFile(contextFile, JSON.stringify({ ...lookups, ...cdkJson.context, ...context }));
  if (cdkJson.build) await runCommand(cdkJson.build, cwd, {});
  const line = /^\S+\.[cm]?js$/.test(command) ? `"${process.execPath}" ${command}` : command;
  await runCommand(line, cwd, { CDK_OUTDIR: outdir, CONTEXT_OVERFLOW_LOCATION_ENV: contextFile });
  if (existsSync(join(outdir, 'manifest.json'))) return outdir;
  throw new Error(`"${command}" synthesized nothing. It must make a CDK App, and leave the App's outdir unset`);
}
