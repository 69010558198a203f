import type { Context } from '../model/ports.js';
import type { Caller } from '../model/record.js';
import { findUpload } from '../model/record-store.js';
import { abortUpload } from './abort-upload.js';
import { withdrawFile } from './delete-file.js';

/** Undoes an upload whose request has failed, so that its client never learnt of it. It does not throw. */
export async function withdrawUpload(ctx: Context, caller: Caller, id: string): Promise<void> {
  try {
    const { status } = await findUpload(ctx, caller, id);
    await (status === 'ready' ? withdrawFile : abortUpload)(ctx, caller, id);
  } catch (error) {
    const fields = { uploadId: id, owner: caller.owner };
    ctx.telemetry.fault('The upload of a failed request could not be withdrawn', error, fields);
  }
}
