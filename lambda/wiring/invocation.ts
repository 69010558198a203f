import type { Context as LambdaContext } from 'aws-lambda';
import { withTelemetry } from '../aws/telemetry.js';
import type { BasicServices, Clock } from '../uploads/model/ports.js';

/** The rest is for the calls under way, a checkpoint and the answer: 4 of an API request's 29 seconds. */
const WORKING_SHARE = 0.85;

export type Handler<Event, Result> = (event: Event, lambda: LambdaContext) => Promise<Result>;

export function invocationHandler<S extends BasicServices, Event, Result>(
  services: S,
  handle: (ctx: S & Clock, event: Event) => Promise<Result>,
): Handler<Event, Result> {
  return (event, lambda) => {
    const now = Date.now();
    const remainingMs = lambda.getRemainingTimeInMillis();
    const clock: Clock = { stopAt: now + remainingMs * WORKING_SHARE, deadline: now + remainingMs };
    return withTelemetry(lambda.awsRequestId, () => handle({ ...services, ...clock }, event));
  };
}
