import type { IncomingMessage } from 'node:http';
import type { AwsCall } from '../aws/types.js';
import type { Reply } from '../http.js';

/** An error as the JSON services send it. */
export class ServiceError extends Error {
  readonly code: string;
  readonly status: number;

  constructor(code: string, message: string, status = 400) {
    super(message);
    this.code = code;
    this.status = status;
  }
}

export interface Permission {
  action: string;
  arn: string;
  context?: Record<string, string>;
}

/** A request that has been understood, but not yet authorized or carried out. */
export interface PlannedCall {
  resource: string;
  permissions: Permission[];
  /** What the call is billed for, once it has run. */
  meter?: Pick<AwsCall, 'writeUnits'>;
  run(): Promise<Reply>;
  /** For a batch call: fails its first `count` entries inside a 200, and carries out the others. */
  failInside?(count: number): Promise<Reply>;
}

export interface ServiceRequest {
  operation: string;
  /** The body as JSON; each service knows its shape. */
  input: object;
  body: Buffer;
  http: IncomingMessage;
}

export type Service = (request: ServiceRequest) => PlannedCall;

export function notImplemented(operation: string): ServiceError {
  return new ServiceError('NotImplemented', `The local runtime does not implement ${operation}`, 501);
}
