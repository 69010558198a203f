import { MAX_PARTS } from '../../../protocol/limits.js';
import { unknownCursor } from '../../../protocol/refusal.js';
import type { PartPage, StoredPart } from '../../../protocol/wire.js';
import { temporaryKey, temporaryMultipart } from '../model/object-keys.js';
import { partSizes } from '../model/part-sizes.js';
import type { Context, Multipart } from '../model/ports.js';
import type { UploadRecord } from '../model/record.js';
import { findUpload, requireOpen, wrongState } from '../model/record-store.js';
import { requireSignedTransfer } from './sign-parts.js';

const ACTION = 'list its parts';

/** Undefined once the multipart upload has been sealed or aborted. */
export async function allParts(ctx: Context, multipart: Multipart): Promise<StoredPart[] | undefined> {
  const parts: StoredPart[] = [];
  for (let after: number | undefined = 0; after !== undefined; ) {
    const page = await ctx.multiparts.listParts(multipart, after);
    if (!page) return undefined;
    parts.push(...page.parts);
    after = page.next;
  }
  return parts;
}

function readCursor(cursor: string | undefined): number {
  if (cursor === undefined) return 0;
  if (/^\d{1,5}$/.test(cursor) && Number(cursor) <= MAX_PARTS) return Number(cursor);
  throw unknownCursor(cursor);
}

export async function listParts(ctx: Context, found: UploadRecord, cursor?: string): Promise<PartPage> {
  const after = readCursor(cursor);
  const record = requireOpen(found, ACTION);
  requireSignedTransfer(record);
  if (record.transfer.kind === 'single') {
    const object = after === 0 ? await ctx.objects.head(temporaryKey(ctx.config, record)) : undefined;
    return { parts: object ? [{ partNumber: 1, size: object.size, etag: object.etag, sha256: object.sha256 }] : [] };
  }
  const multipart = temporaryMultipart(ctx.config, record);
  const page = multipart && (await ctx.multiparts.listParts(multipart, after));
  // Somebody may have completed or aborted it since the record was read.
  if (!page) requireOpen(await findUpload(ctx, undefined, record.id), ACTION);
  return { parts: page?.parts ?? [], cursor: page?.next?.toString() };
}

/**
 * For clients that resume by listing, sending what is missing and completing. Once the upload has been completed its
 * parts are gone from the store, so they are told from the record, and the client goes straight on to complete.
 */
export async function partsForResume(ctx: Context, found: UploadRecord): Promise<StoredPart[]> {
  const multipart =
    found.status === 'uploading' ? temporaryMultipart(ctx.config, requireOpen(found, ACTION)) : undefined;
  const stored = multipart && (await allParts(ctx, multipart));
  if (stored) return stored;
  const record = multipart ? await findUpload(ctx, undefined, found.id) : found;
  if (record.status === 'uploading') return [];
  if (!['processing', 'failed', 'ready'].includes(record.status)) throw wrongState(record, ACTION);
  return partSizes(record).map((size, index) => ({ partNumber: index + 1, size, etag: '"completed"' }));
}
