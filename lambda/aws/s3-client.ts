import { S3Client } from '@aws-sdk/client-s3';
import type { ObjectHeaders, Range } from '../uploads/model/ports.js';
import { config } from './config.js';
import { storeCredentials, storeEndpoint, storeRegion } from './store-access.js';

export const Bucket: string = config.bucket;

/** Joining chunks reads more than the SDK's 50 at once, and the wait for a free socket counts as connecting. */
const AGENT = { maxSockets: 256 };

export const s3: S3Client = new S3Client({
  region: storeRegion,
  endpoint: storeEndpoint,
  forcePathStyle: storeEndpoint !== undefined,
  credentials: storeCredentials,
  // By default the SDK adds a CRC32, which S3 refuses on an upload that declared another algorithm.
  requestChecksumCalculation: 'WHEN_REQUIRED',
  responseChecksumValidation: 'WHEN_REQUIRED',
  // A copy may take minutes, during which S3 keeps the connection busy; so only silence is timed.
  requestHandler: { connectionTimeout: 3000, socketTimeout: 120_000, httpAgent: AGENT, httpsAgent: AGENT },
  cacheMiddleware: true,
});

/** The source is gone, or is no longer the pinned one. */
export const SOURCE_CHANGED: string[] = ['NoSuchKey', 'PreconditionFailed'];

export function byteRange({ start, end }: Range): string {
  return `bytes=${start}-${end - 1}`;
}

export function headerParameters(headers: ObjectHeaders | undefined): {
  ContentType?: string;
  ContentDisposition?: string;
  CacheControl?: string;
} {
  return {
    ContentType: headers?.contentType,
    ContentDisposition: headers?.contentDisposition,
    CacheControl: headers?.cacheControl,
  };
}
