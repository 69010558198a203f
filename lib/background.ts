import { Duration, Stack } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Schedule, ScheduleExpression } from 'aws-cdk-lib/aws-scheduler';
import { type IQueue, Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { inspectFunctionsOf, type Settings } from './settings/resolve.js';

export const BACKGROUND_TIMEOUT: Duration = Duration.seconds(300);
export const MAX_LAMBDA_TIMEOUT: Duration = Duration.seconds(900);

/** An inspect function may take minutes, and Completion waits for it. */
export const completionTimeout = (settings: Settings): Duration =>
  inspectFunctionsOf(settings).length > 0 ? MAX_LAMBDA_TIMEOUT : BACKGROUND_TIMEOUT;

export function createQueues(scope: Construct, settings: Settings): { queue: Queue; deadLetterQueue: Queue } {
  // Messages hold only ids and temporary keys, so they need no customer key, whose policy would have to admit S3.
  const secured = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };
  const deadLetterQueue = new Queue(scope, 'DeadLetterQueue', { ...secured, retentionPeriod: Duration.days(14) });
  const queue = new Queue(scope, 'Queue', {
    ...secured,
    // Short, for a prompt retry: the upload's lease makes a second delivery harmless.
    visibilityTimeout: completionTimeout(settings).plus(Duration.minutes(1)),
    deadLetterQueue: { queue: deadLetterQueue, maxReceiveCount: 5 },
  });
  return { queue, deadLetterQueue };
}

export function consumeQueue(completion: IFunction, queue: IQueue, settings: Settings): void {
  completion.addToRolePolicy(
    new PolicyStatement({
      actions: ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'],
      resources: [queue.queueArn],
    }),
  );
  completion.addEventSourceMapping('Work', {
    eventSourceArn: queue.queueArn,
    batchSize: 1,
    maxConcurrency: settings.completionConcurrency,
    reportBatchItemFailures: true,
  });
}

export function scheduleSweep(scope: Construct, sweep: IFunction, interval: Duration): void {
  const role = new Role(scope, 'ScheduleRole', {
    assumedBy: new ServicePrincipal('scheduler.amazonaws.com', {
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
    }),
  });
  role.addToPolicy(new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: [sweep.functionArn] }));
  const schedule = new Schedule(scope, 'Schedule', {
    description: 'Removes expired uploads and restarts stuck ones',
    schedule: ScheduleExpression.rate(Duration.minutes(interval.toMinutes())),
    // The next run does whatever a missed one left.
    target: { bind: () => ({ arn: sweep.functionArn, role, retryPolicy: { maximumRetryAttempts: 0 } }) },
  });
  schedule.node.addDependency(role);
}
