import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { relative, sep } from 'node:path';

const SOURCE_FILE = /\.([cm]?[jt]sx?|json|ya?ml|html)$/;
const SKIPPED_NAME = /^(\..+|node_modules|cdk\.out|.*\.d\.ts)$/;
/** Saving in an editor, or a checkout, is a burst of changes. */
const QUIET_MS = 200;

/**
 * Calls `onEdit` after source files under `folder` change, never twice at once. Resolves once it is watching, with the
 * way to stop.
 */
export async function watchSources(
  folder: string,
  dataDir: string,
  onEdit: () => Promise<void>,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  const { watch } = await import('chokidar');
  const watcher = watch(folder, {
    ignoreInitial: true,
    ignored: (path, stats) =>
      path === dataDir ||
      relative(folder, path)
        .split(sep)
        .some((name) => SKIPPED_NAME.test(name)) ||
      (stats?.isFile() === true && !SOURCE_FILE.test(path)),
  });
  const digests = new Map<string, string>();
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();
  let isQueued = false;

  function queueRun(): void {
    if (isQueued) return;
    isQueued = true;
    running = running.then(() => {
      isQueued = false;
      return onEdit().catch(onError);
    });
  }

  /** An app that compiles itself writes the same files again at each run, which must not start another. */
  async function noteChange(path: string): Promise<void> {
    const digest = await readFile(path).then(
      (bytes) => createHash('sha256').update(bytes).digest('hex'),
      () => 'removed',
    );
    if (digests.get(path) === digest) return;
    digests.set(path, digest);
    clearTimeout(timer);
    timer = setTimeout(queueRun, QUIET_MS);
  }

  for (const event of ['add', 'change', 'unlink'] as const) watcher.on(event, noteChange);
  await once(watcher, 'ready');
  watcher.on('error', onError);
  return (): Promise<void> => {
    clearTimeout(timer);
    return watcher.close();
  };
}
