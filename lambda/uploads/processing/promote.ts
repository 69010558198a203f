import { MAX_INLINE_SIZE } from '../../../protocol/limits.js';
import { choosePartSize, countParts, partRange } from '../../../protocol/parts.js';
import { headersFor } from '../model/download-urls.js';
import type { Context, CopiedPart, Multipart, Source } from '../model/ports.js';
import { allParts } from '../receiving/list-parts.js';
import { fillParts } from './fill-parts.js';
import { SourceChanged } from './interruptions.js';
import type { Lease } from './lease.js';

const COPY_PART_SIZE = 33_554_432;
const PARALLEL_COPIES = 32;

async function openCopy(
  ctx: Context,
  lease: Lease,
  source: Source,
): Promise<{ copy: Multipart; stored: CopiedPart[] }> {
  const { key, progress } = lease.record;
  if (progress.copyId !== undefined) {
    const copy = { key, id: progress.copyId };
    const stored = await allParts(ctx, copy);
    if (stored) return { copy, stored };
  }
  const copyId = await ctx.multiparts.start(key, { headers: headersFor(ctx.config, lease.record) });
  const checked = { startedAt: progress.startedAt, etag: progress.etag ?? source.etag, checked: true as const, copyId };
  await lease.update((record) => ({ ...record, progress: checked }));
  return { copy: { key, id: copyId }, stored: [] };
}

async function checkUnchanged(ctx: Context, source: Source): Promise<void> {
  // Some S3-compatible stores ignore the condition on a copy's source.
  if (ctx.config.compatibleStore && (await ctx.objects.head(source.key))?.etag !== source.etag)
    throw new SourceChanged();
}

async function copyInParts(ctx: Context, lease: Lease, source: Source): Promise<void> {
  const { size, key, progress } = lease.record;
  // An earlier attempt may have sealed the copy, and died before it could say so.
  if (progress.copyId !== undefined && (await ctx.objects.head(key))?.size === size) return;
  const { copy, stored } = await openCopy(ctx, lease, source);
  const partSize = choosePartSize(size, COPY_PART_SIZE);
  const parts = await fillParts(ctx, lease, {
    count: countParts(size, partSize),
    stored,
    width: PARALLEL_COPIES,
    makePart: (partNumber) => ctx.multiparts.copyPart(copy, partNumber, source, partRange(size, partSize, partNumber)),
  });
  if (!parts) throw new SourceChanged();
  await checkUnchanged(ctx, source);
  const outcome = await ctx.multiparts.seal(copy, parts);
  if (outcome !== 'sealed' && (await ctx.objects.head(key))?.size !== size) {
    throw new Error(`The copy could not be sealed: ${outcome}`);
  }
}

/** Copies the object that was checked, and no other, to the permanent key. */
export async function promote(ctx: Context, lease: Lease, source: Source): Promise<void> {
  const { record } = lease;
  lease.check();
  if (record.size > MAX_INLINE_SIZE) return copyInParts(ctx, lease, source);
  if (!(await ctx.objects.copy(source, record.key, headersFor(ctx.config, record)))) throw new SourceChanged();
  await checkUnchanged(ctx, source);
}
