import type { Functions, LocalFunction } from '../functions/index.js';
import { MAX_PAYLOAD_BYTES } from '../functions/sandbox.js';
import { jsonReply, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { arnOf } from '../template/names.js';
import { type PlannedCall, type Service, ServiceError } from './service.js';

const MAX_ASYNC_PAYLOAD_BYTES = 1_048_576;

function payloadOf(body: Buffer, maxBytes: number): string {
  if (body.length > maxBytes) {
    throw new ServiceError('RequestTooLargeException', `Request must be smaller than ${maxBytes} bytes`, 413);
  }
  const payload = body.toString() || '{}';
  try {
    JSON.parse(payload);
  } catch {
    throw new ServiceError('InvalidRequestContentException', 'Could not parse request body into json');
  }
  return payload;
}

/** Lambda's Invoke. */
export function createLambda({ deployment, background }: Runtime, functions: Functions): Service {
  async function invoke(target: LocalFunction, type: unknown, body: Buffer): Promise<Reply> {
    if (type === 'DryRun') return { status: 204 };
    if (type === 'Event') {
      background.track(target.invokeAsync(payloadOf(body, MAX_ASYNC_PAYLOAD_BYTES)));
      return { status: 202 };
    }
    const { failed, throttled, payload } = await target.invoke(payloadOf(body, MAX_PAYLOAD_BYTES));
    if (throttled) {
      const refusal = { Reason: throttled, Type: 'User', message: 'Rate Exceeded.' };
      return jsonReply(429, refusal, { 'x-amzn-errortype': 'TooManyRequestsException' });
    }
    const headers = { 'x-amz-executed-version': '$LATEST', ...(failed && { 'x-amz-function-error': 'Unhandled' }) };
    return { status: 200, headers, body: payload };
  }

  return ({ http, body }): PlannedCall => {
    const reference = decodeURIComponent(http.url?.split('/')[3] ?? '');
    const arn = reference.startsWith('arn:') ? reference : arnOf(deployment, 'lambda', `function:${reference}`);
    const target = functions.find(reference);
    return {
      resource: target?.name ?? reference,
      permissions: [{ action: 'lambda:InvokeFunction', arn }],
      async run(): Promise<Reply> {
        if (!target) throw new ServiceError('ResourceNotFoundException', `Function not found: ${arn}`, 404);
        return invoke(target, http.headers['x-amz-invocation-type'], body);
      },
    };
  };
}
