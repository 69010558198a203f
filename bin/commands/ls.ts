import { type Command, Option } from 'commander';
import type { UploadClient } from '../../client/index.js';
import { labelOf, REMOVED_STATUSES } from '../../local/page/listing.js';
import { MAX_PAGE_SIZE } from '../../protocol/limits.js';
import { formatSize } from '../../protocol/units.js';
import { STATUSES, type Status, type Upload } from '../../protocol/wire.js';
import { connect } from '../access/client.js';
import { type AccessOptions, addAccessOptions } from '../access/token.js';
import { wholeNumber } from '../terminal/arguments.js';
import { exitWhenUnread, print, printAside, printJson } from '../terminal/output.js';

interface LsOptions extends AccessOptions {
  status?: Status;
  kind?: string;
  all?: boolean;
  limit?: number;
  json?: boolean;
}

async function* listAll(client: UploadClient, { status, kind }: LsOptions): AsyncGenerator<Upload> {
  let cursor: string | undefined;
  do {
    const page = await client.list({ status, kind, cursor, limit: MAX_PAGE_SIZE });
    yield* page.uploads;
    cursor = page.cursor;
  } while (cursor);
}

function localTime(iso: string): string {
  const time = new Date(iso);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace('T', ' ');
}

/** Fixed widths, so that rows can be printed as their pages come. */
function printRow(id: string, status: string, size: string, created: string, name: string): void {
  print([id.padEnd(32), status.padEnd(10), size.padStart(10), created.padEnd(16), name].join('  '));
}

async function ls(options: LsOptions): Promise<void> {
  exitWhenUnread();
  const { status, all, limit, json } = options;
  let shown = 0;
  for await (const upload of listAll(await connect(options), options)) {
    if (!status && !all && REMOVED_STATUSES.includes(upload.status)) continue;
    if (shown++ === 0 && !json && process.stdout.isTTY) printRow('ID', 'STATUS', 'SIZE', 'CREATED', 'NAME');
    const size = upload.size === undefined ? '-' : formatSize(upload.size);
    if (json) printJson(upload);
    else printRow(upload.id, upload.status, size, localTime(upload.createdAt), labelOf(upload));
    if (shown === limit) return;
  }
  if (shown === 0 && !json) printAside(status ? `No uploads are ${status}.` : 'No uploads.');
}

export function addLs(program: Command): void {
  const command = program
    .command('ls')
    .summary('list your uploads')
    .description('List your uploads, newest first.')
    .addOption(new Option('-s, --status <status>', 'only those in this state').choices(STATUSES))
    .option('-k, --kind <name>', 'only those of this kind')
    .option('-a, --all', `include those that are ${REMOVED_STATUSES.join(', ')}`)
    .option('-n, --limit <count>', 'stop after this many', wholeNumber(1))
    .option('--json', 'print each record as a line of JSON')
    .action(ls);
  addAccessOptions(command);
}
