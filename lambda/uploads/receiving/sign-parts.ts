import { Refusal } from '../../../protocol/refusal.js';
import type { PartRequest, Target, TargetMethod } from '../../../protocol/wire.js';
import { save } from '../limits/save-record.js';
import { temporaryKey } from '../model/object-keys.js';
import type { BasicContext, SignedRequest } from '../model/ports.js';
import type { Uploading } from '../model/record.js';
import { type BaseRecord, multipartIdOf, type UploadRecord } from '../model/record.js';
import { findUpload, requireOpen, retryOnConflict } from '../model/record-store.js';
import type { CheckedPart } from './check-parts.js';
import { checkParts, mostBytes, withSignedLengths } from './check-parts.js';

export function requireSignedTransfer({ transfer }: BaseRecord): void {
  if (transfer.kind !== 'single' && transfer.kind !== 'multipart') {
    throw new Refusal('wrong_state', 'This upload takes its bytes through tus, not in signed parts.');
  }
}

export function unfinishedCreate(): Refusal {
  return new Refusal('wrong_state', 'The creation of this upload did not finish. Create it again.');
}

async function reserveParts(ctx: BasicContext, found: UploadRecord, parts: PartRequest[]): Promise<Uploading> {
  return retryOnConflict(async (attempt) => {
    const record = requireOpen(attempt === 0 ? found : await findUpload(ctx, undefined, found.id), 'take more parts');
    requireSignedTransfer(record);
    const next = withSignedLengths(record, parts);
    return next === record ? record : save(ctx, record, next);
  });
}

/** S3 takes parts by PUT alone. Who asks for POST is a browser, which is short of connections to one host name. */
export async function signParts(
  ctx: BasicContext,
  found: UploadRecord,
  parts: PartRequest[],
  method: TargetMethod = 'PUT',
): Promise<Target[]> {
  const { config, signer } = ctx;
  const record = await reserveParts(ctx, found, parts);
  const key = temporaryKey(config, record);
  const expiresIn = Math.max(1, Math.min(config.urlExpirySeconds, Math.ceil((record.expiresAt - Date.now()) / 1000)));

  const sign = ({ partNumber, size, digest }: CheckedPart): Promise<SignedRequest> => {
    if (record.transfer.kind === 'multipart') {
      const multipartId = multipartIdOf(record);
      if (multipartId === undefined) throw unfinishedCreate();
      const part = { multipartId, partNumber };
      return signer.put({ key, expiresIn, size, digest, part, withAlternate: method === 'POST' });
    }
    // Only a form POST can be held to a range of sizes.
    if (method === 'PUT' && size !== undefined) return signer.put({ key, expiresIn, size, digest });
    return signer.post({ key, expiresIn, digest, minSize: size ?? record.minSize, maxSize: size ?? mostBytes(record) });
  };
  return Promise.all(
    checkParts(record, parts).map(async (part) => ({ partNumber: part.partNumber, ...(await sign(part)) })),
  );
}
