import { MAX_CONCATENATED_UPLOADS } from '../../../protocol/limits.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import { derivedId } from '../model/ids.js';
import { mapInParallel } from '../model/parallel.js';
import type { Context } from '../model/ports.js';
import { type Caller, isPiece, type UploadRecord } from '../model/record.js';
import { findUpload, notFound, requireOpen, retryOnConflict, save } from '../model/record-store.js';
import { createUpload, type NewUpload } from './create-upload.js';

/** Creates the upload that is these finished partial uploads in a row. Repeating it gives the same upload. */
export async function concatenate(
  ctx: Context,
  caller: Caller,
  sourceIds: string[],
  request: Omit<NewUpload, 'delivery'>,
): Promise<UploadRecord> {
  if (sourceIds.length === 0 || sourceIds.length > MAX_CONCATENATED_UPLOADS) {
    throw invalid(`1 to ${MAX_CONCATENATED_UPLOADS} uploads can be concatenated; received ${sourceIds.length}.`);
  }
  const requestId = derivedId('concatenation', sourceIds, request.filename, request.metadata);
  const ownId = derivedId(caller.owner, caller.ticket?.id, requestId);
  const sources = await mapInParallel(sourceIds, 16, async (id) => {
    const source = await findUpload(ctx, caller, id);
    if (source.transfer.kind !== 'staged' || !isPiece(source)) throw invalid(`Upload ${id} is not a partial upload.`);
    if (source.transfer.offset !== source.size) throw invalid(`Partial upload ${id} is not finished.`);
    if (source.status !== 'aborted') requireOpen(source, 'be concatenated');
    else if (source.joinedInto === undefined) throw notFound();
    else if (source.joinedInto !== ownId) throw new Refusal('expired', `Partial upload ${id} went into another file.`);
    return { id, size: source.transfer.offset };
  });
  const size = sources.reduce((sum, source) => sum + source.size, 0);
  if (request.size !== undefined && request.size !== size) {
    throw invalid(`size was declared as ${request.size}, but the partial uploads hold ${size} bytes.`);
  }
  return createUpload(ctx, caller, { ...request, size, requestId, delivery: { by: 'concatenation', sources } });
}

/** A piece that went into a file is still reported as finished, until its client terminates it. */
export async function forgetJoined(ctx: Context, id: string): Promise<void> {
  await retryOnConflict(async () => {
    const piece = await findUpload(ctx, undefined, id);
    return piece.status === 'aborted' ? save(ctx, piece, { ...piece, joinedInto: undefined }) : piece;
  });
}
