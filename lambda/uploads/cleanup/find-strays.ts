import { temporaryKey, uploadIdIn } from '../model/object-keys.js';
import type { Context, Multipart } from '../model/ports.js';
import type { UploadRecord } from '../model/record.js';
import { hasEnded, multipartIdOf } from '../model/record.js';
/** An object or a multipart upload in the bucket, with the record of the upload that its key names. */
export interface Found {
  key: string;
  multipart?: Multipart;
  record: UploadRecord;
}

export interface FoundPage {
  found: Found[];
  lastKey?: string;
}

async function withRecords(ctx: Context, listed: Omit<Found, 'record'>[]): Promise<FoundPage> {
  const ids = new Set(listed.flatMap(({ key }) => uploadIdIn(ctx.config, key) ?? []));
  const records = new Map<unknown, UploadRecord>(
    (await ctx.records.getMany([...ids])).map((record) => [record.id, record]),
  );
  const found = listed.flatMap((entry) => {
    const record = records.get(uploadIdIn(ctx.config, entry.key));
    return record ? { ...entry, record } : [];
  });
  return { found, lastKey: listed.at(-1)?.key };
}

async function* objectsUnder(ctx: Context, prefix: string, after?: string): AsyncGenerator<FoundPage> {
  for await (const keys of ctx.objects.list(prefix, after))
    yield withRecords(
      ctx,
      keys.map((key) => ({ key })),
    );
}

async function* multipartsUnder(ctx: Context, prefix: string, after?: string): AsyncGenerator<FoundPage> {
  for await (const page of ctx.multiparts.list(prefix, after)) {
    yield withRecords(
      ctx,
      page.map((multipart) => ({ key: multipart.key, multipart })),
    );
  }
}

/**
 * The listings in which the sweep looks for what no record points to. What belongs to no record at all is not ours to
 * judge, and is left to the bucket's lifecycle rules.
 */
export function bucketListings(ctx: Context): ((after?: string) => AsyncIterable<FoundPage>)[] {
  const { tmpPrefix, filesPrefix, publicPrefix, compatibleStore } = ctx.config;
  // MinIO lists no multipart upload under a prefix.
  const prefixes = compatibleStore
    ? ['']
    : [tmpPrefix, filesPrefix, publicPrefix].filter((prefix) => prefix !== undefined);
  return [
    (after) => objectsUnder(ctx, tmpPrefix, after),
    ...prefixes.map((prefix) => (after?: string) => multipartsUnder(ctx, prefix, after)),
  ];
}

/** Bytes sent to a signed URL after the upload had ended, or a multipart upload whose id was lost with its answer. */
export function isStray({ config }: Context, { key, multipart, record }: Found): boolean {
  const isCopy = key === record.key;
  if (!isCopy && !key.startsWith(config.tmpPrefix)) return false;
  if (hasEnded(record)) return true;
  if (!multipart || (!isCopy && key !== temporaryKey(config, record))) return false;
  const copyId = 'progress' in record ? record.progress.copyId : undefined;
  const wanted = isCopy ? copyId : multipartIdOf(record);
  return wanted !== undefined && wanted !== multipart.id;
}
