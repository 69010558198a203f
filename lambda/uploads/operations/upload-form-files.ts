import type { CreateRequest } from '../../../protocol/wire.js';
import { temporaryKey } from '../model/object-keys.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import type { Caller, Ready, UploadRecord } from '../model/record.js';
import { findUpload } from '../model/record-store.js';
import { abortUpload } from './abort-upload.js';
import { completeAndWait } from './complete-upload.js';
import { createUpload } from './create-upload.js';
import { withdrawFile } from './delete-file.js';

const WIDTH = 8;

async function withdraw(ctx: Context, caller: Caller, id: string): Promise<void> {
  try {
    const { status } = await findUpload(ctx, caller, id);
    await (status === 'ready' ? withdrawFile : abortUpload)(ctx, caller, id);
  } catch (error) {
    ctx.telemetry.fault('A file of a refused form could not be withdrawn', error, {
      uploadId: id,
      owner: caller.owner,
    });
  }
}

/** Uploads files whose bytes are in hand. If one is refused none is kept, since the caller learns of none. */
export async function uploadFormFiles(
  ctx: Context,
  caller: Caller,
  files: { request: CreateRequest; bytes: Uint8Array }[],
): Promise<Ready[]> {
  const created: UploadRecord[] = [];
  try {
    const admitted = await mapInParallel(files, WIDTH, async ({ request, bytes }) => {
      const record = await createUpload(ctx, caller, { ...request, protocol: 'form', delivery: { by: 'one-request' } });
      created.push(record);
      return { record, bytes };
    });
    return await mapInParallel(admitted, WIDTH, async ({ record, bytes }) => {
      await ctx.objects.put(temporaryKey(ctx.config, record), bytes);
      return completeAndWait(ctx, caller, record.id);
    });
  } catch (error) {
    await mapInParallel(created, WIDTH, ({ id }) => withdraw(ctx, caller, id));
    throw error;
  }
}
