import { resolve } from 'node:path';
import type { Command } from 'commander';
import pLimit from 'p-limit';
import {
  fileSource,
  type Upload,
  UploadClient,
  type UploadError,
  type UploadOptions,
} from '../../client/node/index.js';
import { lastingEndpoint } from '../../client/resume/resume-entry.js';
import { MAX_PART_SIZE, MIN_PART_SIZE } from '../../protocol/limits.js';
import { type AccessOptions, addAccessOptions, findAccess } from '../access/token.js';
import { type FoundFile, walk } from '../files/walk.js';
import { bytes, type Pairs, pairs, wholeNumber } from '../terminal/arguments.js';
import { codeOf } from '../terminal/failure.js';
import { onInterrupt } from '../terminal/interrupt.js';
import { printAside, printFailure } from '../terminal/output.js';
import { abortUnresumable, finishedEarlier } from '../transfer/earlier-runs.js';
import { type Journal, openJournal } from '../transfer/journal.js';
import { openStore } from '../transfer/store.js';
import { type Item, startTally, type Tally } from '../transfer/tally.js';

interface Options extends AccessOptions {
  name?: string;
  kind?: string;
  contentType?: string;
  meta?: Pairs;
  deduplicate?: boolean;
  partSize?: number;
  concurrency?: number;
  retries?: number;
  json?: boolean;
}

/** Enough to keep the client's batches full, however many files there are. */
const FILES_IN_HAND = 1000;
const PARALLEL_RECHECKS = 6;

function checkUsage(paths: string[], { name }: Options): void {
  if (name !== undefined && (paths.length > 1 || !name.trim())) throw new Error('--name takes a name, for one file.');
  if (!paths.includes('-')) return;
  if (paths.length > 1) throw new Error('Standard input (-) cannot be mixed with other paths.');
  if (name === undefined) throw new Error('Standard input needs a name: add --name NAME.');
  if (process.stdin.isTTY) throw new Error('Standard input is a terminal. Pipe or redirect something into it.');
}

function optionsFor(item: Item & { relativePath?: string }, options: Options): UploadOptions {
  const { relativePath } = item;
  return {
    filename: options.name,
    kind: options.kind,
    contentType: options.contentType,
    deduplicate: options.deduplicate,
    metadata: { ...options.meta, ...(relativePath && { relativePath }) },
  };
}

async function uploadStandardInput(client: UploadClient, options: Options): Promise<void> {
  const item = { path: '-' };
  const tally = startTally([item], options.json ?? false);
  const task = client.upload(process.stdin, {
    ...optionsFor(item, options),
    onProgress: (progress) => tally.moved(item, progress),
  });
  // The same input may never come again, so its parts are given up.
  onInterrupt(task.cancel);
  await task.done
    .then(
      (upload) => tally.finished(item, upload),
      (error: unknown) => tally.failed(item, error),
    )
    .finally(tally.stop);
}

async function findFiles(paths: string[], options: Options): Promise<{ files: FoundFile[]; tally: Tally }> {
  const findings = [];
  for await (const finding of walk([...new Set(paths)])) findings.push(finding);
  const files = findings.filter((finding) => finding.outcome === 'file');
  if (findings.every(({ outcome }) => outcome === 'skipped'))
    throw new Error(`There are no files in ${paths.join(', ')}.`);
  if (options.name !== undefined && files.some((file) => file.relativePath)) {
    throw new Error('--name is for one file, not a folder.');
  }
  const tally = startTally(files, options.json ?? false);
  for (const finding of findings) {
    if (finding.outcome === 'skipped') printAside(`Skipped ${finding.path}: ${finding.reason}.`);
    if (finding.outcome === 'failed') tally.failed(finding, finding.error);
  }
  return { files, tally };
}

async function uploadFiles(client: UploadClient, paths: string[], journal: Journal, options: Options): Promise<void> {
  const { files, tally } = await findFiles(paths, options);
  onInterrupt(() => {
    tally.stop();
    printFailure('Stopped. Run the same command again to resume.');
  });
  const recheck = pLimit(PARALLEL_RECHECKS);

  await abortUnresumable(client, journal).catch((error: unknown) => {
    tally.stop();
    throw error;
  });

  async function sendAsItIs(file: FoundFile): Promise<Upload> {
    const source = await fileSource(file.path);
    let noted: string | undefined;
    const task = client.upload(source, {
      ...optionsFor(file, options),
      onProgress(progress) {
        if (task.id && task.id !== noted) journal.add(source.path, task.id, source.size);
        noted = task.id;
        tally.moved(file, progress);
      },
    });
    return task.done.catch((error: UploadError) => {
      // The API has answered for this file, so a lost connection says nothing about the other files.
      const { code, message } = error;
      throw code === 'network' && task.id ? Object.assign(new Error(message), { code }) : error;
    });
  }

  async function send(file: FoundFile): Promise<void> {
    const path = resolve(file.path);
    const earlierId = journal.idOf(path);
    const earlier = earlierId && (await recheck(() => finishedEarlier(client, path, earlierId)));
    if (earlier) return tally.finished(file, earlier, true);
    const upload = await sendAsItIs(file).catch((error: unknown) => {
      // It may have been saved again, at another size, while it waited for its turn.
      if (codeOf(error) !== 'source_changed') throw error;
      return sendAsItIs(file);
    });
    journal.add(path, upload.id);
    tally.finished(file, upload);
  }

  const limit = pLimit(FILES_IN_HAND);
  const sending = files.map((file) => limit(() => send(file).catch((error: unknown) => tally.failed(file, error))));
  await Promise.all(sending).finally(tally.stop);
  tally.summarize();
  if (!process.exitCode) journal.discard();
}

async function upload(paths: string[], options: Options): Promise<void> {
  checkUsage(paths, options);
  const { apiUrl: endpoint, token } = await findAccess(options);
  const { partSize, concurrency, retries, name, contentType, meta, kind } = options;
  const store = await openStore();
  const client = new UploadClient({ endpoint, token, store, partSize, concurrency, retries });
  if (paths[0] === '-') return uploadStandardInput(client, options);

  const run = [lastingEndpoint(endpoint), paths.map((path) => resolve(path)), name, contentType, meta];
  const journal = await openJournal(kind === undefined ? run : [...run, kind]);
  await uploadFiles(client, paths, journal, options);
}

export function addUpload(program: Command): void {
  const command = program
    .command('upload')
    .summary('upload files, folders or standard input')
    .description('Upload files, folders or standard input, each verified by checksum. Run it again to resume.')
    .argument('<path...>', 'files and folders, or - for standard input')
    .option('--name <name>', "the file's name; needed for standard input")
    .option('-k, --kind <name>', "one of the stack's kinds (default: its defaultKind)")
    .option('--content-type <type>', "the files' type (default: by each name's extension)")
    .option('-m, --meta <name=value>', 'metadata for every file; repeatable', pairs)
    .option('--deduplicate', 'send no file whose bytes you have there already')
    .option(
      '--part-size <size>',
      'such as 16MiB (default: 8MiB, or what 10,000 parts need)',
      bytes(MIN_PART_SIZE, MAX_PART_SIZE),
    )
    .option('--concurrency <count>', 'connections to the bucket (default: 6)', wholeNumber(1, 256))
    .option('--retries <count>', 'how often a failed request is repeated (default: 10)', wholeNumber(0, 1000))
    .option('--json', 'print a line of JSON for each file: its path, and its record or an error')
    .addHelpText(
      'after',
      `
Examples:
  direct-uploads upload report.pdf photos/ --meta project=apollo
  tar cz src | direct-uploads upload - --name src.tar.gz`,
    )
    .action(upload);
  addAccessOptions(command);
}
