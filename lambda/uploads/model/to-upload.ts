import type { Checksum, Status, Upload } from '../../../protocol/wire.js';
import { fileUrl } from './download-urls.js';
import type { BasicContext } from './ports.js';
import type { UploadRecord } from './record.js';
import { isOverdue } from './transitions.js';

const NO_CHECKSUM: Checksum = { algorithm: 'none', value: '', verified: false };

export function statusOf(record: UploadRecord): Status {
  return isOverdue(record) ? 'expired' : record.status;
}

/** For a file that is, or was, ready. */
export function verifiedChecksum({ checksum }: UploadRecord): Checksum {
  return checksum?.value ? { algorithm: checksum.algorithm, value: checksum.value, verified: true } : NO_CHECKSUM;
}

function checksumOf(record: UploadRecord): Checksum | undefined {
  const checksum = verifiedChecksum(record);
  if (record.status === 'ready' || record.status === 'deleted') return checksum;
  return checksum.verified ? { ...checksum, verified: false } : undefined;
}

function removalTime(record: UploadRecord): number | undefined {
  if (record.status === 'ready') return record.claimBy;
  return ['uploading', 'processing', 'failed', 'expired'].includes(record.status) ? record.expiresAt : undefined;
}

/** The record as clients see it. */
export async function toUpload(ctx: BasicContext, record: UploadRecord): Promise<Upload> {
  const { id, filename, contentType, metadata, size, partSize, partCount, partRuns } = record;
  const removal = removalTime(record);
  return {
    id,
    status: statusOf(record),
    kind: record.kind,
    filename,
    contentType,
    metadata,
    size,
    partSize,
    partCount,
    partRuns,
    createdAt: new Date(record.createdAt).toISOString(),
    expiresAt: removal === undefined ? undefined : new Date(removal).toISOString(),
    ...(record.status === 'ready' && { key: record.key, url: await fileUrl(ctx, record), locked: record.locked }),
    checksum: checksumOf(record),
    error: 'error' in record ? record.error : undefined,
  };
}
