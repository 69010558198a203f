import { execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from './packaging/checkout.js';
import { writeClientPackage } from './packaging/client-package.js';
import { writeMainPackage } from './packaging/main-package.js';

const release = join(ROOT, 'release');
rmSync(release, { recursive: true, force: true });
mkdirSync(release);

for (const writePackage of [writeMainPackage, writeClientPackage]) {
  const folder = mkdtempSync(join(tmpdir(), 'direct-uploads-pack-'));
  try {
    writePackage(folder);
    const env = { ...process.env, npm_config_pack_destination: release };
    execSync('npm pack --loglevel=warn', { cwd: folder, env, stdio: 'inherit' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
