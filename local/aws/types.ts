export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface PolicyStatement {
  Effect: 'Allow' | 'Deny';
  Action?: string | string[];
  NotAction?: string | string[];
  Resource?: string | string[];
  NotResource?: string | string[];
  Condition?: Record<string, Record<string, unknown>>;
}

/** Who a key belongs to, and what it may do. */
export interface Principal extends Credentials {
  /** A function's or role's construct id, such as `SignParts`, or `admin`. */
  name: string;
  statements: PolicyStatement[];
}

export type FindPrincipal = (accessKeyId: string) => Principal | undefined;

export interface AwsRequest {
  service: 's3' | 'dynamodb' | 'sqs' | 'events' | 'lambda' | 'secretsmanager';
  /** As the SDK names it, such as `UploadPartCopy`. */
  operation: string;
  /** The name of the principal whose key signed it. */
  caller: string;
  /** True for a signed URL or form, which a client sends under the signer's key. */
  presigned: boolean;
  /** The S3 key or prefix, or the name of the table, queue, bus, function or secret. */
  resource: string;
}

export interface AwsCall extends AwsRequest {
  status: number;
  /** Object bytes sent back to the caller. */
  bytesRead: number;
  /** For DynamoDB: the write units that AWS bills, in the table and its indexes, also when a condition fails. */
  writeUnits?: number;
}

/**
 * - `error`: nothing is done, and the answer is a 500.
 * - `error-in-200`: nothing is done, and the failure is inside a 200 (S3's copies and complete; each entry of a
 *   batch call). As `error` where AWS has no such answer.
 * - `first-entry-fails`: the other entries of a batch call take effect. As `error-in-200` for any other call.
 * - `lose-answer`: the call takes effect and the connection is cut.
 * - `kill`: the call takes effect and the calling function is killed.
 */
export type Fault = 'error' | 'error-in-200' | 'first-entry-fails' | 'lose-answer' | 'kill';

/** How many entries of a batch call the fault fails, counted from the first. */
export function failingEntries(fault: Fault | undefined): number {
  if (fault === 'error-in-200') return Infinity;
  return fault === 'first-entry-fails' ? 1 : 0;
}

/** Asked once a call is authorized; the call waits for the answer. */
export type Interceptor = (request: AwsRequest) => Fault | undefined | Promise<Fault | undefined>;

/** What each local service reports to, and asks of, the runtime. */
export interface CallHooks {
  before(request: AwsRequest): Promise<Fault | undefined>;
  after(call: AwsCall): void;
  /** Kills the running invocations of the function that holds this key. */
  kill(accessKeyId: string): Promise<void>;
}
