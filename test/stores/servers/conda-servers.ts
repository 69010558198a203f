import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { freePorts, untilAnswering, untilSucceeding } from './loopback.js';

/** Garage starts with this bucket, made by its own command. */
export const PREPARED_BUCKET = 'prepared';

const START_TIMEOUT_MS = 120_000;
const hex = (bytes) => randomBytes(bytes).toString('hex');

/** Runs a server from `.programs/` in a throwaway folder. `setUp` starts it, and resolves with its address and keys. */
async function startServer(name, setUp) {
  const program = fileURLToPath(new URL(`../../../.programs/bin/${name}`, import.meta.url));
  if (!existsSync(program)) throw new Error(`This suite needs ${name}. Run .ci/install-programs.`);
  const folder = mkdtempSync(join(tmpdir(), `${name}-`));
  const starting = new AbortController();
  const signal = AbortSignal.any([starting.signal, AbortSignal.timeout(START_TIMEOUT_MS)]);
  let server;
  let ended;
  let log = '';

  function launch(args, env = {}) {
    server = spawn(program, args, { env: { HOME: folder, PATH: process.env.PATH, ...env } });
    for (const output of [server.stdout, server.stderr]) output.on('data', (text) => (log = (log + text).slice(-2000)));
    ended = once(server, 'close').then(() => starting.abort());
  }

  const kill = () => server?.kill('SIGKILL');
  async function stop() {
    process.off('exit', kill);
    kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }

  process.once('exit', kill);
  try {
    const run = async (...args) => (await promisify(execFile)(program, args, { signal })).stdout;
    return { access: await setUp({ folder, launch, run, signal }), stop };
  } catch (cause) {
    await stop();
    throw new Error(`${name} did not start: ${log}`, { cause });
  }
}

export function startMinio() {
  return startServer('minio', async ({ folder, launch, signal }) => {
    const [port] = await freePorts(1);
    const keys = { accessKeyId: 'miniosuite', secretAccessKey: hex(16) };
    launch(['server', '--quiet', '--address', `127.0.0.1:${port}`, join(folder, 'data')], {
      MINIO_ROOT_USER: keys.accessKeyId,
      MINIO_ROOT_PASSWORD: keys.secretAccessKey,
      MINIO_UPDATE: 'off',
      MINIO_BROWSER: 'off',
    });
    const endpoint = `http://127.0.0.1:${port}`;
    await untilAnswering(`${endpoint}/minio/health/cluster`, signal);
    return { endpoint, region: 'us-east-1', ...keys };
  });
}

export function startGarage() {
  return startServer('garage', async ({ folder, launch, run, signal }) => {
    const [port, rpcPort] = await freePorts(2);
    const keys = { accessKeyId: `GK${hex(12)}`, secretAccessKey: hex(32) };
    const config = join(folder, 'garage.toml');
    const settings = [
      `metadata_dir = "${folder}/meta"`,
      `data_dir = "${folder}/data"`,
      'db_engine = "sqlite"',
      'replication_factor = 1',
      `rpc_bind_addr = "127.0.0.1:${rpcPort}"`,
      `rpc_public_addr = "127.0.0.1:${rpcPort}"`,
      `rpc_secret = "${hex(32)}"`,
      '[s3_api]',
      's3_region = "garage"',
      `api_bind_addr = "127.0.0.1:${port}"`,
    ];
    writeFileSync(config, settings.join('\n'), { mode: 0o600 });
    const garage = (...args) => run('--config', config, ...args);
    launch(['--config', config, 'server']);
    await untilSucceeding(() => garage('status'), signal);
    const [node] = (await garage('node', 'id', '--quiet')).split('@');
    await garage('layout', 'assign', '--zone', 'only', '--capacity', '10G', node);
    await garage('layout', 'apply', '--version', '1');
    await garage('key', 'import', '--yes', keys.accessKeyId, keys.secretAccessKey);
    await garage('key', 'allow', '--create-bucket', keys.accessKeyId);
    await garage('bucket', 'create', PREPARED_BUCKET);
    await garage('bucket', 'allow', '--read', '--write', '--owner', '--key', keys.accessKeyId, PREPARED_BUCKET);
    return { endpoint: `http://127.0.0.1:${port}`, region: 'garage', ...keys };
  });
}
