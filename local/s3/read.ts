import type { Call } from './call.js';
import { checksumHeaders } from './checksums.js';
import { isNotModified } from './conditions.js';
import { S3Error } from './errors.js';
import { encryptionHeaders, overriddenHeaders, quoted } from './object-headers.js';
import { sliceSegments } from './segments.js';
import type { Reply } from './types.js';

/** S3 ignores a Range that it cannot parse, several ranges included. */
export function parseRange(header: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(first) > Number(last))) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  if (start >= size) throw new S3Error('InvalidRange', `The range ${header} lies outside the object's ${size} bytes.`);
  return { start, end: first && last ? Math.min(size, Number(last) + 1) : size };
}

/** GetObject and HeadObject. */
export async function readObject(call: Call): Promise<Reply> {
  const sendsBytes = call.request.method === 'GET';
  const wantsChecksum = call.parameters.get('x-amz-checksum-mode') === 'ENABLED';
  call.authorizeObject('GetObject');
  if (sendsBytes || wantsChecksum) call.authorizeKms('Decrypt');
  if (wantsChecksum && !sendsBytes) call.authorizeKms('GenerateDataKey');
  await call.begin();
  const object = call.requireObject();
  const validators = { etag: quoted(object.etag), 'last-modified': new Date(object.modifiedMs).toUTCString() };
  if (isNotModified(call, object)) return { status: 304, headers: validators };
  const range = parseRange(call.headers.get('range'), object.size);
  const { start, end } = range ?? { start: 0, end: object.size };
  return {
    status: range ? 206 : 200,
    headers: {
      ...object.headers,
      ...overriddenHeaders(call.query),
      ...validators,
      ...encryptionHeaders(call.bucket),
      ...checksumHeaders(wantsChecksum && end - start === object.size ? object.checksum : undefined),
      'accept-ranges': 'bytes',
      'content-range': range && `bytes ${start}-${end - 1}/${object.size}`,
      'content-length': end - start,
    },
    segments: sendsBytes ? call.hold(sliceSegments(object.segments, start, end)) : [],
  };
}

export async function headBucket(call: Call): Promise<Reply> {
  call.authorizeBucket('ListBucket');
  await call.begin();
  return { headers: { 'x-amz-bucket-region': call.options.region } };
}
