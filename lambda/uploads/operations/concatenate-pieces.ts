import { MAX_CONCATENATED_UPLOADS } from '../../../protocol/limits.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { Delivery } from '../admission/choose-layout.js';
import { LimitExceeded } from '../limits/limit-exceeded.js';
import { save } from '../limits/save-record.js';
import { derivedId } from '../model/ids.js';
import { mapInParallel } from '../model/parallel.js';
import { totalSize } from '../model/part-sizes.js';
import type { Context } from '../model/ports.js';
import { type Caller, isPiece, type UploadRecord } from '../model/record.js';
import { findUpload, notFound, requireOpen, retryOnConflict } from '../model/record-store.js';
import { isClaimed, pieceIsTaken } from '../receiving/claim-pieces.js';
import { abortUpload } from './abort-upload.js';
import { createUpload, type NewUpload } from './create-upload.js';

async function requireUnused(ctx: Context, piece: UploadRecord): Promise<void> {
  if (piece.status === 'aborted') throw piece.joinedInto === undefined ? notFound() : pieceIsTaken(piece.id);
  if (await isClaimed(ctx, piece)) throw pieceIsTaken(piece.id);
  requireOpen(piece, 'be concatenated');
}

/** As opposed to a slip in the request, or a want of room, after which the same pieces can be concatenated. */
function refusesFile(error: unknown): boolean {
  const isVerdict = error instanceof Refusal && !(error instanceof LimitExceeded);
  return isVerdict && ['type_not_allowed', 'too_large', 'forbidden'].includes(error.code);
}

/** Creates the upload that is these finished pieces in a row. Repeating it gives the same upload. */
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
  const charges = new Map<string, number>();
  const sources = await mapInParallel(sourceIds, 16, async (id) => {
    const piece = await findUpload(ctx, caller, id);
    if (piece.transfer.kind !== 'staged' || !isPiece(piece)) throw invalid(`Upload ${id} is not a partial upload.`);
    if (piece.transfer.offset !== piece.size) throw invalid(`Partial upload ${id} is not finished.`);
    if (piece.joinedInto !== ownId) await requireUnused(ctx, piece);
    charges.set(id, Math.min(piece.size, piece.reserved?.usedBytes ?? 0));
    return { id, size: piece.size };
  });
  const chargedToPieces = [...charges.values()].reduce((sum, bytes) => sum + bytes, 0);
  const size = totalSize(sources);
  if (request.size !== undefined && request.size !== size) {
    throw invalid(`size was declared as ${request.size}, but the partial uploads hold ${size} bytes.`);
  }
  const delivery: Delivery = { by: 'concatenation', sources, chargedToPieces };
  try {
    return await createUpload(ctx, caller, { ...request, size, requestId, delivery });
  } catch (error) {
    // No client ends the pieces of a refused file, and they would hold their room until they expire.
    if (refusesFile(error)) await mapInParallel([...charges.keys()], 8, (id) => abortUpload(ctx, caller, id));
    throw error;
  }
}

/** A piece that went into a file is still reported as finished, until its client terminates it. */
export async function forgetJoined(ctx: Context, id: string): Promise<void> {
  await retryOnConflict(async () => {
    const piece = await findUpload(ctx, undefined, id);
    return piece.status === 'aborted' ? save(ctx, piece, { ...piece, joinedInto: undefined }) : piece;
  });
}
