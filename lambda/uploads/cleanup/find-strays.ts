import { temporaryKey, uploadIdIn } from '../model/object-keys.js';
import type { Context, Multipart } from '../model/ports.js';
import { hasEnded, isUnattended, multipartIdOf, type UploadRecord } from '../model/record.js';
import { removeBytes } from './clean-up-upload.js';

export interface Chore {
  uploadId: string;
  run(): Promise<'cleaned' | 'restarted'>;
}

async function recordsFor(ctx: Context, keys: string[]): Promise<Map<string | undefined, UploadRecord>> {
  const ids = new Set(keys.flatMap((key) => uploadIdIn(ctx.config, key) ?? []));
  return new Map((await ctx.records.getMany([...ids])).map((record) => [record.id, record]));
}

function choreForObject(ctx: Context, record: UploadRecord): Chore[] {
  const uploadId = record.id;
  if (hasEnded(record)) return [{ uploadId, run: () => removeBytes(ctx, record).then(() => 'cleaned') }];
  if (isUnattended(record)) return [{ uploadId, run: () => ctx.enqueue(uploadId, 0).then(() => 'restarted') }];
  return [];
}

function isStray(ctx: Context, record: UploadRecord, { key, id }: Multipart): boolean {
  const isCopy = key === record.key;
  if (!isCopy && key !== temporaryKey(ctx.config, record)) return false;
  if (hasEnded(record)) return true;
  const copyId = 'progress' in record ? record.progress.copyId : undefined;
  const wanted = isCopy ? copyId : multipartIdOf(record);
  return wanted !== undefined && wanted !== id;
}

/**
 * Finds, page by page, what no record points to: bytes sent to a signed URL after the upload had ended, a multipart
 * upload whose id was lost with its answer, an object whose event never came. What belongs to no record at all is not
 * ours to judge, and is left to the bucket's lifecycle rules.
 */
export async function* findStrays(ctx: Context): AsyncGenerator<Chore[]> {
  const { config } = ctx;
  for await (const keys of ctx.objects.list(config.tmpPrefix)) {
    yield [...(await recordsFor(ctx, keys)).values()].flatMap((record) => choreForObject(ctx, record));
  }
  for (const prefix of [config.tmpPrefix, config.filesPrefix]) {
    for await (const page of ctx.multiparts.list(prefix)) {
      const keys = page.map(({ key }) => key);
      const records = await recordsFor(ctx, keys);
      yield page.flatMap((multipart): Chore[] => {
        const record = records.get(uploadIdIn(config, multipart.key));
        if (!record || !isStray(ctx, record, multipart)) return [];
        return [{ uploadId: record.id, run: () => ctx.multiparts.abort(multipart).then(() => 'cleaned') }];
      });
    }
  }
}
