import { Refusal } from '../../../protocol/refusal.js';
import type { ChecksumAlgorithm } from '../../../protocol/wire.js';
import { digestOf, readDigest } from '../model/checksums.js';
import { probeKey } from '../model/object-keys.js';
import type { Context, ObjectInfo, Source } from '../model/ports.js';
import type { Processing } from '../model/record.js';
import type { Lease } from './lease.js';

/** The checksum as the store vouches for it, which spares reading the bytes. */
function attested(record: Processing, algorithm: ChecksumAlgorithm, object: ObjectInfo): string | undefined {
  const isWhole = record.transfer.kind === 'single';
  if (algorithm === 'sha256-parts') {
    if (object.sha256 === undefined) return undefined;
    if (isWhole || record.size === 0) return `${digestOf('sha256', Buffer.from(object.sha256, 'base64'))}-1`;
    return `${object.sha256.replace(/-\d+$/, '')}-${record.partCount}`;
  }
  if (!isWhole) return undefined;
  if (algorithm !== 'md5') return object[algorithm];
  // Under a KMS key the ETag is not the MD5, so only a match says anything.
  const md5 = readDigest('md5', object.etag.replaceAll('"', ''));
  return md5 === record.checksum?.value ? md5 : undefined;
}

/**
 * A compatible store may keep the checksum that a client sent without checking it. It is believed for parts once it has
 * been seen to refuse a wrong one. What came in one request is small, and is read.
 */
async function withoutUncheckedDigests(ctx: Context, record: Processing, object: ObjectInfo): Promise<ObjectInfo> {
  if (!ctx.config.compatibleStore) return object;
  const hasComposite = record.transfer.kind !== 'single' && object.sha256 !== undefined;
  const isTrusted = hasComposite && (await ctx.checksPartDigests(probeKey(ctx.config, record.id)));
  return isTrusted ? object : { size: object.size, etag: object.etag };
}

export async function verifyChecksum(ctx: Context, lease: Lease, source: Source, object: ObjectInfo): Promise<void> {
  const { checksum } = lease.record;
  if (!checksum) return;
  const { algorithm, value } = checksum;
  const actual =
    attested(lease.record, algorithm, await withoutUncheckedDigests(ctx, lease.record, object)) ??
    (await (await import('./hash.js')).hashObject(ctx, lease, source, algorithm));
  if (actual !== value) {
    throw new Refusal('checksum_mismatch', `${algorithm} was declared as ${value}, but the bytes have ${actual}.`);
  }
}
