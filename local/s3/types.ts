import type { CallHooks, FindPrincipal } from '../aws/types.js';
import type { Segment } from './segments.js';

/** As in CloudFormation. */
export interface CorsRule {
  AllowedOrigins: string[];
  AllowedMethods: string[];
  AllowedHeaders?: string[] | undefined;
  ExposedHeaders?: string[] | undefined;
  MaxAge?: number | undefined;
}

export interface Bucket {
  name: string;
  cors: CorsRule[];
  kmsKeyArn?: string | undefined;
  /** Object Lock gives each new object a retention period. */
  hasRetention?: boolean;
}

export interface ObjectCreated {
  bucket: string;
  /** As stored. S3's notifications carry it form-encoded. */
  key: string;
  size: number;
  /** Without quotes. */
  etag: string;
  /** Such as `ObjectCreated:Put`. */
  eventName: string;
}

export interface S3Options {
  dataDir: string;
  region: string;
  buckets: Bucket[];
  findPrincipal: FindPrincipal;
  hooks: CallHooks;
  /** In milliseconds since 1970. */
  now: () => number;
  minPartSize?: number | undefined;
  onObjectCreated: (event: ObjectCreated) => void;
}

export type ReplyHeaders = Record<string, string | number | undefined>;

export interface Reply {
  /** @default 200 */
  status?: number;
  headers?: ReplyHeaders;
  xml?: string;
  /** Object bytes, which the call must hold. */
  segments?: Segment[];
}
