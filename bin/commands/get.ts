import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { lstat, mkdir, realpath, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { Upload, UploadClient } from '../../client/index.js';
import { formatSize } from '../../protocol/units.js';
import { connect } from '../access/client.js';
import { type AccessOptions, addAccessOptions } from '../access/token.js';
import { fileIdentity, isFolder, safeName, saveFile } from '../files/save.js';
import { uploadIds } from '../terminal/arguments.js';
import { report } from '../terminal/failure.js';
import { onInterrupt } from '../terminal/interrupt.js';
import { exitWhenUnread, print, printJson } from '../terminal/output.js';
import { type Bar, showProgress } from '../terminal/progress.js';
import { download } from '../transfer/download.js';
import { hasChecksum, verified } from '../transfer/verify.js';

interface GetOptions extends AccessOptions {
  output?: string;
  force?: boolean;
  json?: boolean;
}

type Chunks = AsyncIterable<Uint8Array>;
type Destination = { is: 'standard output' } | { is: 'folder' | 'file' | 'device'; path: string };

async function destinationOf({ output = '.', json, force }: GetOptions, fileCount: number): Promise<Destination> {
  if (output === '') throw new Error('-o needs a file, a folder or -.');
  if (/[/\\]$/.test(output) || (output !== '-' && (await isFolder(output)))) {
    await mkdir(output, { recursive: true }).catch((cause: unknown) => {
      throw new Error(`Cannot make the folder ${output}`, { cause });
    });
    return { is: 'folder', path: output };
  }
  if (fileCount > 1) throw new Error('With several ids, -o must name a folder. End it with a slash to make one.');
  if (!['-', '/dev/stdout', '/dev/fd/1'].includes(output)) {
    const stats = await stat(output).catch(() => undefined);
    if (stats?.isBlockDevice() && !force) throw new Error(`${output} is a disk. Give --force to write over it.`);
    // /dev/null and named pipes are written to, never replaced.
    return { is: stats && !stats.isFile() ? 'device' : 'file', path: output };
  }
  if (json) throw new Error('--json and -o - both want standard output.');
  return { is: 'standard output' };
}

async function followLink(path: string): Promise<string> {
  const stats = await lstat(path).catch(() => undefined);
  return stats?.isSymbolicLink() ? realpath(path).catch(() => path) : path;
}

async function* withProgress(chunks: Chunks, upload: Upload, wanted: boolean): Chunks {
  const bar: Bar = { label: upload.filename, bytes: 0, totalBytes: upload.size };
  const progress = showProgress(() => [bar], wanted);
  const startMs = performance.now();
  try {
    for await (const chunk of chunks) {
      bar.bytes += chunk.length;
      bar.bytesPerSecond = (bar.bytes * 1000) / (performance.now() - startMs);
      yield chunk;
    }
  } finally {
    progress.stop();
  }
}

async function writeToStandardOutput(chunks: Chunks): Promise<void> {
  exitWhenUnread();
  for await (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** A file whose name another of this run has taken gets its id as well, so that both are kept. */
async function pathInFolder(folder: string, { id, filename }: Upload, saved: Set<string>): Promise<string> {
  const plain = safeName(filename, id);
  const { name, ext } = parse(plain);
  for (const candidate of [plain, safeName(`${name.slice(0, 50)} (${id})${ext}`, id)]) {
    const path = join(folder, candidate);
    if (!saved.has((await fileIdentity(path)) ?? '')) return path;
  }
  throw new Error(`Another of these files was saved as ${join(folder, plain)}. Get this one by itself, with -o.`);
}

/** `saved` holds the identities of the files that this run has written. */
async function getOne(
  client: UploadClient,
  id: string,
  to: Destination,
  saved: Set<string>,
  options: GetOptions,
): Promise<void> {
  const upload = await client.get(id);
  if (!upload.url) {
    throw new Error(`It is ${upload.status}, so there is no file.${upload.error ? ` ${upload.error.message}` : ''}`);
  }
  const received = download(upload.url, () => client.downloadUrl(id));
  const sharesScreen = to.is === 'standard output' && process.stdout.isTTY;
  const chunks = withProgress(verified(received, upload), upload, !options.json && !sharesScreen);
  if (to.is === 'standard output') return writeToStandardOutput(chunks);

  const path = to.is === 'folder' ? await pathInFolder(to.path, upload, saved) : to.path;
  if (to.is === 'device') await pipeline(chunks, createWriteStream(path));
  // A link is followed only where the user named it, never where a stored name leads to it.
  else await saveFile(chunks, to.is === 'file' ? await followLink(path) : path, options.force ?? false);
  saved.add((await fileIdentity(path)) ?? path);

  const { size = 0, checksum } = upload;
  const proof = hasChecksum(upload) ? `${checksum?.algorithm} matches` : 'it has no checksum';
  if (options.json) printJson({ id, path, size, checksum });
  else print(`Saved ${path} (${formatSize(size)}, ${proof})`);
}

async function get(given: string[], options: GetOptions): Promise<void> {
  const ids = [...new Set(given)];
  const saved = new Set<string>();
  const client = await connect(options);
  const to = await destinationOf(options, ids.length);
  // Exiting, unlike dying of the signal, removes a half-written draft.
  onInterrupt(() => {});
  for (const id of ids) await getOne(client, id, to, saved, options).catch((error: unknown) => report(id, error));
}

export function addGet(program: Command): void {
  const command = program
    .command('get')
    .summary('download files, checking their checksums')
    .description('Download files. Each gets its name only once its size and checksum have proved right.')
    .argument('<id...>', 'as `upload` and `ls` print it', uploadIds)
    .option('-o, --output <path>', 'a file, a folder, or - for standard output (default: this folder)')
    .option('-f, --force', 'replace a file that exists')
    .option('--json', 'print a line of JSON for each')
    .action(get);
  addAccessOptions(command);
}
