import { setTimeout as sleep } from 'node:timers/promises';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import pLimit from 'p-limit';
import type { InspectRequest, PolicyRequest } from '../../protocol/backend.js';
import { config } from './config.js';
import { isNamed, QUICK_CALLS } from './sdk.js';

/** A new account has 10 executions for all of its functions, so one batch must not ask for 25 at once. */
const CALLS_AT_ONCE = 3;
/** Waiting holds an execution too, which may be the very one that the call needs. */
const THROTTLE_PATIENCE_MS = 2000;
/** Longer than other calls, for the function's cold start. */
const POLICY_TIMEOUT_MS = 8000;

const { connectionTimeout } = QUICK_CALLS.requestHandler;
const policyClient = new LambdaClient({
  requestHandler: { ...QUICK_CALLS.requestHandler, requestTimeout: POLICY_TIMEOUT_MS },
  maxAttempts: 2,
});
const inspectClient = new LambdaClient({ requestHandler: { connectionTimeout }, maxAttempts: 1 });
const limitPolicyCalls = pLimit(CALLS_AT_ONCE);
const limitInspectCalls = pLimit(CALLS_AT_ONCE);

async function invoke(
  client: LambdaClient,
  FunctionName: string | undefined,
  request: unknown,
  until: number,
): Promise<unknown> {
  const abortSignal = until > Date.now() ? AbortSignal.timeout(Math.ceil(until - Date.now())) : AbortSignal.abort();
  const command = new InvokeCommand({ FunctionName, Payload: JSON.stringify(request) });
  for (let waitedMs = 0; ; ) {
    try {
      const { FunctionError, Payload } = await client.send(command, { abortSignal });
      const answer = Payload?.transformToString() ?? '';
      if (FunctionError) throw new Error(`It threw ${withoutSignedUrls(answer).slice(0, 1000)}`);
      return JSON.parse(answer);
    } catch (error) {
      if (!isNamed(error, 'TooManyRequestsException') || waitedMs >= THROTTLE_PATIENCE_MS) throw error;
      const pauseMs = 50 + Math.random() * 200;
      waitedMs += pauseMs;
      await sleep(pauseMs);
    }
  }
}

/** An error may quote the URL that the function was given, and this text is logged. */
function withoutSignedUrls(text: string): string {
  return text.replace(/\?\S*X-Amz-\S*/g, '');
}

export function askPolicy(request: PolicyRequest, until: number): Promise<unknown> {
  return limitPolicyCalls(() => invoke(policyClient, config.policyFunction, request, until));
}

export function askInspector(functionArn: string, request: InspectRequest, until: number): Promise<unknown> {
  return limitInspectCalls(() => invoke(inspectClient, functionArn, request, until));
}
