import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll } from 'vitest';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

export const INSTALL_TIMEOUT_MS = 600_000;

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
export const MANIFEST = readJson(CHECKOUT, 'package.json');

/** As `npm run pack` wrote them, before these tests began. */
export const MAIN_TARBALL = join(CHECKOUT, `release/cdk-direct-uploads-${MANIFEST.version}.tgz`);
export const CLIENT_TARBALL = join(CHECKOUT, `release/direct-uploads-client-${MANIFEST.version}.tgz`);

/** At the checkout's version, which npm has in its cache. */
export const locked = (name) => `${name}@${readJson(CHECKOUT, 'node_modules', name, 'package.json').version}`;

/** A file of `programs/`: what a user might write. */
export const program = (name) => readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');

/** A folder that lasts as long as the surrounding file's tests. */
export function useScratch() {
  const path = mkdtempSync(join(tmpdir(), 'package-test-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }), INSTALL_TIMEOUT_MS);
  return path;
}

/** What npm and vitest set for this run, which would lead a child back to the checkout. */
const OF_THIS_RUN =
  /^(npm_(?!config_(registry|cache|userconfig))|INIT_CWD|NODE_(PATH|OPTIONS|ENV)|VITEST|DIRECT_UPLOADS_|AWS_(?!EC2_METADATA))/;

function environmentIn(folder) {
  const inherited = Object.entries(process.env).filter(([name]) => !OF_THIS_RUN.test(name));
  const PATH = process.env.PATH.split(':').filter((entry) => !entry.includes('node_modules'));
  return {
    ...Object.fromEntries(inherited),
    PATH: PATH.join(':'),
    XDG_STATE_HOME: join(folder, '.state'),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
    npm_config_update_notifier: 'false',
  };
}

export function folderAt(path) {
  mkdirSync(path, { recursive: true });
  const env = environmentIn(path);

  function run(command, args, variables = {}) {
    return promisify(execFile)(command, args, { cwd: path, env: { ...env, ...variables } }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    });
  }

  function write(name, contents) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), contents);
  }

  return { path, env, run, write, has: (name) => existsSync(join(path, name)) };
}

/** A new repository with one commit: the checkout's files as they are now. */
export async function snapshot(path) {
  const repository = folderAt(path);
  const listing = ['-C', CHECKOUT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const name of (await repository.run('git', listing)).stdout.split('\0').filter(Boolean)) {
    if (existsSync(join(CHECKOUT, name))) cpSync(join(CHECKOUT, name), join(path, name));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  await repository.run('git', ['init', '--quiet']);
  await repository.run('git', ['add', '.']);
  await repository.run('git', [...author, 'commit', '--quiet', '--message', 'Snapshot']);
  return repository;
}

function newProject(path) {
  const project = folderAt(path);
  project.write('package.json', '{"private":true,"type":"module"}');
  return project;
}

/** In one step, since npm builds the package again for each. */
export async function installFromGit(path, repository) {
  const project = newProject(path);
  await project.run('npm', ['install', `git+${pathToFileURL(repository.path)}`]);
  return project;
}

/** By way of a lockfile and `npm ci`, as a user's own CI would. */
export async function install(path, ...packages) {
  const project = newProject(path);
  await project.run('npm', ['install', '--package-lock-only', ...packages]);
  await project.run('npm', ['ci']);
  return project;
}

/** Runs TypeScript on one file of a project, and gives its complaints. */
export async function typeCheck(project, code, options) {
  const compilerOptions = { strict: true, noEmit: true, target: 'ES2022', jsx: 'react-jsx', ...options };
  project.write('use.tsx', code);
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['use.tsx'] }));
  return (await project.run(process.execPath, [join(CHECKOUT, 'node_modules/typescript/bin/tsc')])).stdout;
}

/** The files that a browser's bundle of this code is made from. */
export async function bundleForBrowser(project, contents) {
  const options = { bundle: true, splitting: true, format: 'esm', outdir: 'out', metafile: true, write: false };
  const stdin = { contents, resolveDir: project.path };
  const { metafile } = await build({ ...options, stdin, absWorkingDir: project.path, platform: 'browser' });
  return Object.keys(metafile.inputs).filter((name) => name !== '<stdin>');
}

/** Starts a server that is stopped, with its children, by `stop`. `output` is all that it has printed. */
export function startServer(project, command, args, variables = {}) {
  const child = spawn(command, args, { cwd: project.path, env: { ...project.env, ...variables }, detached: true });
  const closed = once(child, 'close');
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }

  async function waitFor(pattern) {
    while (!pattern.test(output.stdout)) {
      if (child.exitCode !== null) throw new Error(`It ended early:\n${output.stdout}${output.stderr}`);
      await setTimeout(100);
    }
    return pattern.exec(output.stdout)[0];
  }

  async function stop() {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
    await closed;
  }

  return { output, waitFor, stop };
}
