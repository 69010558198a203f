import {
  MAX_BUFFERED_PART_SIZE,
  MAX_OBJECT_SIZE,
  MAX_PART_SIZE,
  MAX_PARTS,
  MIN_PART_SIZE,
} from '../../../protocol/limits.js';
import { choosePartSize, countParts } from '../../../protocol/parts.js';
import type { BaseRecord, ConcatenatedTransfer, Transfer } from '../model/record.js';
import type { Description } from './validate-description.js';

/** How the bytes will come. Only `signed` leaves the choice between one request and parts to the service. */
export type Delivery =
  | { by: 'signed'; partSize?: number }
  | { by: 'one-request'; unattended?: true }
  | { by: 'client-parts' }
  | { by: 'chunks'; partial?: true }
  | ({ by: 'concatenation' } & Pick<ConcatenatedTransfer, 'sources' | 'chargedToPieces'>);

/** A function holds a whole part in memory to join chunks. */
export const MAX_STAGED_SIZE: number = MAX_BUFFERED_PART_SIZE * MAX_PARTS;

const MAX_SIZE_BY_DELIVERY: Partial<Record<Delivery['by'], number>> = {
  'one-request': MAX_PART_SIZE,
  chunks: MAX_STAGED_SIZE,
  concatenation: MAX_STAGED_SIZE,
};

export function maxSizeFor({ by }: Delivery): number {
  return MAX_SIZE_BY_DELIVERY[by] ?? MAX_OBJECT_SIZE;
}

function partSizeFor(size: number | undefined, maxSize: number, wanted: number | undefined): number {
  if (size !== undefined || wanted !== undefined) return choosePartSize(size ?? 0, wanted);
  return Math.min(choosePartSize(maxSize), MAX_BUFFERED_PART_SIZE);
}

function transferFor(delivery: Delivery, { size, checksum }: Description, partSize: number, maxSize: number): Transfer {
  switch (delivery.by) {
    case 'signed': {
      // S3 can hold one request to a range of sizes, but not a part.
      if (size === undefined)
        return maxSize <= MIN_PART_SIZE ? { kind: 'single' } : { kind: 'multipart', clientCuts: true };
      const fitsOneRequest = size === 0 || (size <= partSize && checksum?.algorithm !== 'sha256-parts');
      return { kind: fitsOneRequest ? 'single' : 'multipart' };
    }
    case 'one-request':
      return { kind: 'single', unattended: delivery.unattended };
    case 'client-parts':
      return { kind: 'multipart', clientCuts: true };
    case 'chunks':
      return { kind: 'staged', offset: 0, joinedParts: 0, chunks: [], partial: delivery.partial };
    case 'concatenation':
      return { kind: 'concatenated', sources: delivery.sources, chargedToPieces: delivery.chargedToPieces };
  }
}

export function chooseLayout(
  delivery: Delivery,
  description: Description,
  maxSize: number,
): Pick<BaseRecord, 'partSize' | 'partCount' | 'transfer'> {
  const { size } = description;
  const partSize = partSizeFor(size, maxSize, delivery.by === 'signed' ? delivery.partSize : undefined);
  const transfer = transferFor(delivery, description, partSize, maxSize);
  if (transfer.kind === 'single') return { partSize, partCount: 1, transfer };
  const isCountKnown = size !== undefined && delivery.by !== 'client-parts';
  return { partSize, partCount: isCountKnown ? countParts(size, partSize) : undefined, transfer };
}

/** An upload whose bytes pass through a function needs a multipart upload only if it may outgrow one part. */
export function needsMultipart({ transfer, partCount }: BaseRecord): boolean {
  return transfer.kind === 'multipart' || partCount !== 1;
}
