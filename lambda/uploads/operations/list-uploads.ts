import { DEFAULT_PAGE_SIZE } from '../../../protocol/limits.js';
import { unknownCursor } from '../../../protocol/refusal.js';
import type { Status, UploadPage } from '../../../protocol/wire.js';
import { requireKind } from '../model/kinds.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, UploadRecord } from '../model/record.js';
import { isVisible } from '../model/record-store.js';
import { statusOf, toUpload } from '../model/to-upload.js';

/** Bounds the work of one call. A page may thus be short, or empty, and still have a cursor. */
const MAX_EXAMINED = 5000;
/** Between the function that issued a link and one that created an upload under it. */
const CLOCK_SKEW_MS = 60_000;

type Position = Pick<UploadRecord, 'createdAt' | 'id'>;

export interface ListQuery {
  status?: Status;
  kind?: string;
  cursor?: string;
  limit?: number;
}

export function writeCursor({ createdAt, id }: Position): string {
  return `${createdAt.toString(36)}-${id}`;
}

export function readCursor(cursor: string): Position {
  const [, time, id] = /^([0-9a-z]{1,9})-([0-9a-f]{32})$/.exec(cursor) ?? [];
  if (time === undefined || id === undefined) throw unknownCursor(cursor);
  return { createdAt: Number.parseInt(time, 36), id };
}

export async function listUploads(ctx: BasicContext, caller: Caller, query: ListQuery): Promise<UploadPage> {
  const { status, limit = DEFAULT_PAGE_SIZE } = query;
  const after = query.cursor === undefined ? undefined : readCursor(query.cursor);
  const kind = ctx.config.kinds && query.kind !== undefined ? requireKind(ctx.config, query.kind) : undefined;
  const { ticket } = caller;
  // A named link may have been issued before.
  const oldest = (ticket?.name === undefined ? (ticket?.issuedAt ?? 0) : 0) - CLOCK_SKEW_MS;
  const found: UploadRecord[] = [];
  let examined = 0;
  // Only ever a record that the caller may see, since the cursor gives away its id and its time.
  let last: Position | undefined;
  let cursor: string | undefined;
  for await (const record of ctx.records.ofOwner(caller.owner, after, status || kind || ticket ? 500 : limit + 1)) {
    if (record.createdAt < oldest) break;
    if (!isVisible(record, caller)) continue;
    const matches = (!status || statusOf(record) === status) && (!kind || record.kind === kind);
    if (last && ((matches && found.length === limit) || examined === MAX_EXAMINED)) {
      cursor = writeCursor(last);
      break;
    }
    if (matches) found.push(record);
    examined++;
    last = record;
  }
  return { uploads: await Promise.all(found.map((record) => toUpload(ctx, record))), cursor };
}
