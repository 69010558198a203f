import type { INDEXES } from '../protocol/deployment.js';
import type { FunctionId } from '../protocol/routes.js';

/** `ListMultipartUploadParts` is the action behind ListParts; `PutObject` covers every step of a multipart upload. */
type ObjectAction = 'GetObject' | 'PutObject' | 'DeleteObject' | 'AbortMultipartUpload' | 'ListMultipartUploadParts';

/** What one function calls, or signs for a client to call. */
export interface Permissions {
  table: ('GetItem' | 'BatchGetItem' | 'PutItem' | 'UpdateItem' | 'DeleteItem')[];
  /** Indexes that it queries. */
  indexes?: (keyof typeof INDEXES)[];
  tmp?: ObjectAction[];
  /** Private and public ones alike. */
  files?: ObjectAction[];
  /** Without `ListBucket`, S3 answers 403 for a key that is merely missing. */
  bucket?: ('ListBucket' | 'ListBucketMultipartUploads')[];
  sendsToQueue?: true;
  putsEvents?: true;
  asksPolicy?: true;
  asksInspector?: true;
}

const WRITES_RECORDS: Permissions['table'] = ['GetItem', 'PutItem', 'UpdateItem'];

const COMPLETES = {
  table: WRITES_RECORDS,
  tmp: ['GetObject', 'PutObject', 'DeleteObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'],
  files: ['GetObject', 'PutObject', 'DeleteObject', 'AbortMultipartUpload'],
  bucket: ['ListBucket'],
  sendsToQueue: true,
  putsEvents: true,
  asksInspector: true,
} satisfies Permissions;

export const PERMISSIONS: Record<FunctionId, Permissions> = {
  Create: {
    table: [...WRITES_RECORDS, 'BatchGetItem'],
    indexes: ['digest'],
    tmp: ['PutObject', 'AbortMultipartUpload'],
    files: ['GetObject'],
    asksPolicy: true,
  },
  SignParts: { table: WRITES_RECORDS, tmp: ['PutObject'] },
  ListParts: { table: ['GetItem'], tmp: ['GetObject', 'ListMultipartUploadParts'], bucket: ['ListBucket'] },
  Complete: { ...COMPLETES, table: [...WRITES_RECORDS, 'BatchGetItem'] },
  Abort: { table: WRITES_RECORDS, tmp: ['DeleteObject', 'AbortMultipartUpload'], bucket: ['ListBucket'] },
  Read: { table: ['GetItem'], indexes: ['owner'], files: ['GetObject'] },
  File: {
    table: WRITES_RECORDS,
    tmp: ['DeleteObject', 'AbortMultipartUpload'],
    files: ['GetObject', 'DeleteObject', 'AbortMultipartUpload'],
    bucket: ['ListBucket'],
    putsEvents: true,
  },
  Claim: { table: ['GetItem', 'PutItem'], files: ['GetObject'] },
  Tickets: { table: [...WRITES_RECORDS, 'BatchGetItem'], indexes: ['ownedItems'] },
  Manage: {
    table: [...WRITES_RECORDS, 'BatchGetItem'],
    indexes: ['owner', 'ownedItems'],
    tmp: ['DeleteObject', 'AbortMultipartUpload'],
    files: ['GetObject', 'DeleteObject', 'AbortMultipartUpload'],
    bucket: ['ListBucket'],
    sendsToQueue: true,
    putsEvents: true,
  },
  Companion: {
    table: WRITES_RECORDS,
    tmp: ['PutObject', 'DeleteObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'],
    asksPolicy: true,
  },
  CompanionComplete: COMPLETES,
  Tus: { ...COMPLETES, asksPolicy: true },
  Form: { ...COMPLETES, asksPolicy: true },
  Completion: {
    ...COMPLETES,
    table: [...WRITES_RECORDS, 'DeleteItem'],
    indexes: ['ownedItems'],
    files: [...COMPLETES.files, 'ListMultipartUploadParts'],
  },
  Sweep: {
    table: [...WRITES_RECORDS, 'BatchGetItem'],
    indexes: ['due'],
    tmp: ['DeleteObject', 'AbortMultipartUpload', 'ListMultipartUploadParts'],
    files: ['DeleteObject', 'AbortMultipartUpload'],
    bucket: ['ListBucket', 'ListBucketMultipartUploads'],
    sendsToQueue: true,
    putsEvents: true,
  },
};
