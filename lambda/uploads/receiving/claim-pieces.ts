import { Refusal } from '../../../protocol/refusal.js';
import { save } from '../limits/save-record.js';
import type { BasicContext } from '../model/ports.js';
import type { Uploading, UploadRecord } from '../model/record.js';
import { hasEnded, pieceIdsOf } from '../model/record.js';
import { retryOnConflict } from '../model/record-store.js';
// A piece's bytes are charged once, so they may go into one file only. The concatenation claims them before it starts.

/** Whether a concatenation that may yet become a file, or is one, has claimed this piece. */
export async function isClaimed(ctx: BasicContext, { joinedInto }: UploadRecord): Promise<boolean> {
  const file = joinedInto === undefined ? undefined : await ctx.records.get(joinedInto);
  return file !== undefined && (file.status === 'ready' || !hasEnded(file));
}

export function pieceIsTaken(id: string): Refusal {
  return new Refusal('expired', `Partial upload ${id} went into another file.`);
}

/** Claims the pieces of a concatenation, if `record` is one. Returns the reason if one cannot be had. */
export async function claimPieces(ctx: BasicContext, record: Uploading): Promise<Refusal | undefined> {
  // In the same order for all, so that of two concatenations that want the same pieces, one gets them.
  for (const id of pieceIdsOf(record).sort()) {
    const outcome = await retryOnConflict(async () => {
      const piece = await ctx.records.get(id);
      if (piece?.joinedInto === record.id) return piece;
      if (piece && (await isClaimed(ctx, piece))) return pieceIsTaken(id);
      if (piece?.status !== 'uploading') return new Refusal('expired', `Partial upload ${id} has ended. Start again.`);
      return save(ctx, piece, { ...piece, joinedInto: record.id });
    });
    if (outcome instanceof Refusal) return outcome;
  }
  return undefined;
}
