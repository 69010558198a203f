import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, readManifest } from './checkout.js';

/**
 * The `bundleDependencies` and all that they need. The SDK is bundled so that no later release, which may have dropped
 * Node 20, is installed in its place; LevelDB, so that no package manager is asked to run its install script.
 */
function listBundledFolders(): string[] {
  const lockfile = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const packages: Record<string, { inBundle?: true }> = lockfile.packages;
  const bundled = Object.keys(packages).filter((path) => packages[path]?.inBundle);
  // A development dependency, such as the CDK, has bundled packages of its own inside it.
  return bundled.filter((path) => path.lastIndexOf('node_modules/') === 0);
}

/** Fills a folder with `cdk-direct-uploads`, without the `prepare` script that npm would warn its users about. */
export function writeMainPackage(folder: string): void {
  const { scripts, devDependencies, ...manifest } = readManifest();
  for (const path of [...manifest.files, 'README.md', 'LICENSE', ...listBundledFolders()]) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
