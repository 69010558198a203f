import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll } from 'vitest';
import { bundleOptions } from '../../../lib/bundles.js';
import { startLocalStack } from '../../../local/index.js';

export const PART_SIZE = 2048;
export const INLINE_SIZE = 8192;
export const HOUR_MS = 3_600_000;
export const UPLOAD_EXPIRY_MS = 72 * HOUR_MS;
export const UNCLAIMED_EXPIRY_MS = 365 * 24 * HOUR_MS;
const MIN_PART_SIZE = 1024;

const constant = (name, value) => ({
  from: new RegExp(`(?<=const ${name}(: number)? = )[^;]+`),
  to: String(value),
});

/** With these, a file of 9 kB takes the path of one of 100 GB. */
const SMALL_SIZES = [
  constant('MIN_PART_SIZE', MIN_PART_SIZE),
  constant('DEFAULT_PART_SIZE', PART_SIZE),
  constant('MAX_INLINE_SIZE', INLINE_SIZE),
  constant('COPY_PART_SIZE', 4096),
  constant('BYTES_PER_READ', 4096),
  constant('MAX_LISTED_CHUNKS', 3),
];

async function buildEdited(folder, edits) {
  const unused = new Set(edits);
  async function load({ path }) {
    let contents = await readFile(path, 'utf8');
    for (const edit of edits.filter(({ file }) => !file || path.replaceAll('\\', '/').endsWith(`/${file}`))) {
      const edited = contents.replace(edit.from, edit.to);
      if (edited !== contents) unused.delete(edit);
      contents = edited;
    }
    return { contents, loader: 'ts' };
  }
  const setup = (builder) => builder.onLoad({ filter: /\.ts$/ }, load);
  await build({ ...bundleOptions(folder), plugins: [{ name: 'edits', setup }] });
  for (const { file = 'The source', from } of unused) throw new Error(`${file} no longer contains ${from}`);
}

/**
 * The real stack, with a quota, and with its functions built from today's source but for the sizes above and `edits`.
 * Without `sdkRetries`, every fault reaches the service's own code. `errors` collects what the functions log as such.
 */
export async function startMiniature({ edits = [], sdkRetries = false, context = {} } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'direct-uploads-miniature-'));
  const removeFolder = () => rm(folder, { recursive: true, force: true });
  const errors = [];
  function editTemplate({ Resources }) {
    for (const { Metadata, Properties } of Object.values(Resources)) {
      const variables = Properties?.Environment?.Variables;
      if (!variables?.UPLOADS_CONFIG) continue;
      Metadata['aws:asset:path'] = folder;
      if (!sdkRetries) variables.AWS_MAX_ATTEMPTS = '1';
    }
  }
  try {
    await buildEdited(folder, [...SMALL_SIZES, ...edits]);
    const stack = await startLocalStack({
      context: {
        quota: '1MB',
        maxFileSize: '1MB',
        uploadExpiry: `${UPLOAD_EXPIRY_MS / HOUR_MS}h`,
        unclaimedExpiry: `${UNCLAIMED_EXPIRY_MS / HOUR_MS}h`,
        // The tests say when the sweep runs.
        sweepInterval: '1d',
        ...context,
      },
      minPartSize: MIN_PART_SIZE,
      editTemplate,
      onLog: (line) => /"level":"ERROR"|^Invoke Error|^Runtime\./.test(line.text) && errors.push(line),
    });
    await stack.idle();
    return { ...stack, errors, stop: () => stack.stop().finally(removeFolder) };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}

export function useMiniature(options = {}) {
  const stack = {};
  beforeAll(async () => {
    Object.assign(stack, await startMiniature(options));
  });
  afterAll(() => stack.stop?.());
  return stack;
}
