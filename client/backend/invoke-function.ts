import type { InvokeCommandOutput } from '@aws-sdk/client-lambda';
import { ERROR_STATUS, type ErrorCode } from '../../protocol/errors.js';
import { UploadError, type UploadErrorCode } from '../errors.js';
import type { BackendOptions, LambdaSender } from './types.js';

export type Invoke = (payload: object) => Promise<unknown>;

interface Connection {
  client: LambdaSender;
  InvokeCommand: typeof import('@aws-sdk/client-lambda').InvokeCommand;
}

interface SdkError extends Error {
  /** On a socket's error. */
  syscall?: string;
  $metadata?: { httpStatusCode?: number };
}

const isSender = (lambda: object): lambda is LambdaSender => 'send' in lambda;

async function connect(lambda: BackendOptions['lambda'] = {}): Promise<Connection> {
  if (isSender(lambda)) {
    // A client may not understand a command from another version of the SDK, so the application's own comes first.
    try {
      return { client: lambda, InvokeCommand: (await import('@aws-sdk/client-lambda')).InvokeCommand };
    } catch {}
  }
  const { InvokeCommand, LambdaClient } = await import('./built-in-sdk.js');
  return { client: isSender(lambda) ? lambda : new LambdaClient({ ...lambda }), InvokeCommand };
}

/** Never `not_found` or `forbidden`, which an application takes to be about the file. */
function codeOfFailedCall({ name, syscall, $metadata }: SdkError): UploadErrorCode {
  const status = $metadata?.httpStatusCode ?? 0;
  if (status === 429) return 'rate_limited';
  if (status >= 500) return 'unavailable';
  if (status === 413) return 'invalid_request';
  return syscall || name === 'TimeoutError' || name === 'AggregateError' ? 'network' : 'unexpected';
}

function failedCall(functionName: string, cause: SdkError): UploadError {
  const advice = cause.name === 'AccessDeniedException' ? ' (give the caller uploads.grantManage)' : '';
  const message = `Cannot invoke ${functionName}: ${cause.message || cause.name}${advice}`;
  return new UploadError(codeOfFailedCall(cause), message, { cause });
}

function functionError(functionName: string, { errorType = '', errorMessage = '' }): UploadError {
  if (!Object.hasOwn(ERROR_STATUS, errorType)) {
    return new UploadError('unavailable', `${functionName} failed: ${errorType} ${errorMessage}`);
  }
  const code = errorType as ErrorCode;
  return new UploadError(code, errorMessage, { status: ERROR_STATUS[code] });
}

/** Calls the function with JSON. The SDK is loaded by the first call, and every failure becomes an `UploadError`. */
export function createInvoke(functionName: string, lambda: BackendOptions['lambda']): Invoke {
  let connection: Promise<Connection> | undefined;

  async function send(payload: object): Promise<InvokeCommandOutput> {
    connection ??= connect(lambda);
    const { client, InvokeCommand } = await connection;
    const command = new InvokeCommand({ FunctionName: functionName, Payload: Buffer.from(JSON.stringify(payload)) });
    return (await client.send(command as never)) as InvokeCommandOutput;
  }

  return async (payload) => {
    const { FunctionError, Payload } = await send(payload).catch((error: SdkError): never => {
      throw failedCall(functionName, error);
    });
    const answer = JSON.parse(new TextDecoder().decode(Payload) || '{}');
    if (FunctionError) throw functionError(functionName, answer);
    return answer;
  };
}
