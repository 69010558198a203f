import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { freePorts, untilAnswering } from '../stores/servers/loopback.js';

const PROGRAMS = ['monmaptool', 'ceph-mon', 'ceph', 'ceph-osd', 'radosgw-admin', 'radosgw'];
const START_TIMEOUT_MS = 150_000;

interface CephAccess {
  endpoint: string;
  accessKeyId: string;
  secretAccessKey: string;
  region: string;
}

function requirePrograms() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const missing = PROGRAMS.filter((program) => !folders.some((folder) => existsSync(join(folder, program))));
  if (missing.length === 0) return;
  throw new Error(
    `The Ceph suite needs ${missing.join(', ')}. On Debian: apt-get install --no-install-recommends ceph-mon ceph-osd radosgw`,
  );
}

/** One monitor and one OSD that keeps a single copy in memory, with no authentication between the daemons. */
function configuration(directory: string, fsid: string, monitor: string, gatewayPort: number) {
  const settings = {
    fsid,
    mon_host: monitor,
    public_addr: '127.0.0.1',
    cluster_addr: '127.0.0.1',
    ms_bind_msgr1: false,
    ms_mon_client_mode: 'crc',
    ...Object.fromEntries(['cluster', 'service', 'client'].map((peer) => [`auth_${peer}_required`, 'none'])),
    ...Object.fromEntries(['mon', 'osd', 'rgw'].map((daemon) => [`${daemon}_data`, join(directory, daemon)])),
    run_dir: directory,
    crash_dir: directory,
    admin_socket: join(directory, '$name.$pid.asok'),
    log_file: join(directory, '$name.log'),
    mon_cluster_log_to_file: false,
    mon_data_avail_crit: 0,
    paxos_propose_interval: 0.02,
    osd_objectstore: 'memstore',
    memstore_device_bytes: 8 * 2 ** 30,
    osd_crush_chooseleaf_type: 0,
    ...Object.fromEntries(['size', 'min_size', 'pg_num', 'pgp_num'].map((name) => [`osd_pool_default_${name}`, 1])),
    osd_pool_default_pg_autoscale_mode: 'off',
    rgw_frontends: `beast endpoint=127.0.0.1:${gatewayPort}`,
    rgw_thread_pool_size: 32,
    // Deleted objects would otherwise stay in memory for hours.
    rgw_gc_obj_min_wait: 10,
    rgw_gc_processor_period: 10,
  };
  return ['[global]', ...Object.entries(settings).map(([name, value]) => `${name} = ${value}`), ''].join('\n');
}

/** A throwaway Ceph cluster with its S3 gateway, on loopback. */
export async function startCeph(): Promise<{ access: CephAccess; stop: () => Promise<void> }> {
  requirePrograms();
  const directory = await mkdtemp(join(tmpdir(), 'ceph-'));
  const [monitorPort, gatewayPort] = await freePorts(2);
  const monitor = `[v2:127.0.0.1:${monitorPort}]`;
  const [fsid, osdId] = [randomUUID(), randomUUID()];
  const env = { ...process.env, CEPH_CONF: join(directory, 'ceph.conf') };
  const access = {
    endpoint: `http://127.0.0.1:${gatewayPort}`,
    accessKeyId: 'CEPHSUITE',
    secretAccessKey: randomBytes(16).toString('hex'),
    region: 'us-east-1',
  };

  const daemons: ChildProcess[] = [];
  const starting = new AbortController();
  const { signal } = starting;
  const timer = setTimeout(() => starting.abort(`no answer in ${START_TIMEOUT_MS / 1000} s`), START_TIMEOUT_MS);
  const run = (program: string, ...args: string[]) =>
    promisify(execFile)(program, args, { env, signal, killSignal: 'SIGKILL' });

  function launch(program: string, name: string) {
    const daemon = spawn(program, ['--foreground', '--name', name], { env, stdio: 'ignore' });
    daemon.once('exit', () => {
      const log = join(directory, `${name}.log`);
      starting.abort(`${program} ended: ${existsSync(log) ? readFileSync(log, 'utf8').slice(-2000) : 'no log'}`);
    });
    daemons.push(daemon);
  }

  // Nothing here is worth a clean shutdown, which takes an OSD seconds.
  function kill() {
    for (const daemon of daemons) daemon.kill('SIGKILL');
    rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
  }

  async function stop() {
    process.off('exit', kill);
    const running = daemons.filter((daemon) => daemon.exitCode === null && daemon.signalCode === null);
    const exits = running.map((daemon) => once(daemon, 'exit'));
    kill();
    await Promise.all(exits);
  }

  process.once('exit', kill);
  try {
    await writeFile(env.CEPH_CONF, configuration(directory, fsid, monitor, gatewayPort));
    for (const daemon of ['mon', 'osd', 'rgw']) await mkdir(join(directory, daemon));
    const monitorMap = join(directory, 'monmap');
    await run('monmaptool', '--create', '--fsid', fsid, '--addv', 'only', monitor, monitorMap);
    await run('ceph-mon', '--name', 'mon.only', '--mkfs', '--monmap', monitorMap);
    launch('ceph-mon', 'mon.only');
    await run('ceph', 'osd', 'new', osdId);
    await run('ceph-osd', '--name', 'osd.0', '--mkfs', '--osd-uuid', osdId);
    launch('ceph-osd', 'osd.0');
    const keys = [`--access-key=${access.accessKeyId}`, `--secret-key=${access.secretAccessKey}`];
    await run('radosgw-admin', 'user', 'create', '--uid=suite', '--display-name=suite', ...keys);
    launch('radosgw', 'client.gateway');
    await untilAnswering(access.endpoint, signal);
    return { access, stop };
  } catch (cause) {
    const reason = signal.reason ?? cause;
    await stop();
    throw new Error(`Ceph did not start: ${reason}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}
