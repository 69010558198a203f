import { randomBytes } from 'node:crypto';
import { uriEncode } from '../aws/sigv4.js';
import type { Runtime } from '../runtime.js';
import type { ObjectCreated } from '../s3/index.js';
import type { TargetParts } from './eventbridge.js';

interface Configuration {
  QueueArn?: string;
  LambdaFunctionArn?: string;
  Events: string[];
  Filter?: { Key: { FilterRules: { Name: string; Value: string }[] } };
}

interface NotificationProps {
  BucketName: string;
  NotificationConfiguration: { QueueConfigurations?: Configuration[]; LambdaFunctionConfigurations?: Configuration[] };
}

function wants({ Events, Filter }: Configuration, { key, eventName }: ObjectCreated): boolean {
  return (
    Events.some((event) => event === 's3:ObjectCreated:*' || event === `s3:${eventName}`) &&
    (Filter?.Key.FilterRules ?? []).every(({ Name, Value }) =>
      Name.toLowerCase() === 'prefix' ? key.startsWith(Value) : key.endsWith(Value),
    )
  );
}

function toRecord({ bucket, key, size, etag, eventName }: ObjectCreated, region: string, timeMs: number): object {
  return {
    eventVersion: '2.1',
    eventSource: 'aws:s3',
    awsRegion: region,
    eventTime: new Date(timeMs).toISOString(),
    eventName,
    userIdentity: { principalId: 'AWS:local' },
    requestParameters: { sourceIPAddress: '127.0.0.1' },
    responseElements: { 'x-amz-request-id': randomBytes(8).toString('hex'), 'x-amz-id-2': 'local' },
    s3: {
      s3SchemaVersion: '1.0',
      configurationId: 'local',
      bucket: { name: bucket, ownerIdentity: { principalId: 'local' }, arn: `arn:aws:s3:::${bucket}` },
      object: {
        key: uriEncode(key).replaceAll('%2F', '/').replaceAll('%20', '+'),
        size,
        eTag: etag,
        sequencer: timeMs.toString(16).toUpperCase().padStart(18, '0'),
      },
    },
  };
}

/** Sends each bucket's test event, as S3 does on a deployment, and returns what S3 calls for a new object. */
export async function startNotifications(
  { deployment, clock, background, notice }: Runtime,
  { queues, functions, mayAccess }: TargetParts,
): Promise<(object: ObjectCreated) => void> {
  const subscriptions = deployment.all<NotificationProps>('Custom::S3BucketNotifications').flatMap(({ props }) => {
    const { QueueConfigurations = [], LambdaFunctionConfigurations = [] } = props.NotificationConfiguration;
    return [...QueueConfigurations, ...LambdaFunctionConfigurations].map((configuration) => {
      const { BucketName: bucket } = props;
      const { QueueArn, LambdaFunctionArn = '' } = configuration;
      const [queue, target] = [queues.find(({ arn }) => arn === QueueArn), functions.find(LambdaFunctionArn)];
      const caller = { service: 's3.amazonaws.com', sourceArn: `arn:aws:s3:::${bucket}` };
      if (queue && !mayAccess(caller, 'sqs:SendMessage', queue.arn)) {
        throw new Error(`The bucket ${bucket} notifies ${queue.id}, whose policy does not let S3 send to it`);
      }
      if (target && !mayAccess(caller, 'lambda:InvokeFunction', LambdaFunctionArn)) {
        throw new Error(`The bucket ${bucket} notifies ${target.id}, which does not let S3 invoke it`);
      }
      return { bucket, queue, target, configuration };
    });
  });

  for (const { bucket, queue } of subscriptions) {
    const Time = new Date(clock.now()).toISOString();
    const test = {
      Service: 'Amazon S3',
      Event: 's3:TestEvent',
      Time,
      Bucket: bucket,
      RequestId: 'local',
      HostId: 'local',
    };
    await queue?.send(JSON.stringify(test));
  }

  return (object): void => {
    for (const { bucket, queue, target, configuration } of subscriptions) {
      if (bucket !== object.bucket || !wants(configuration, object)) continue;
      const body = JSON.stringify({ Records: [toRecord(object, deployment.region, clock.now())] });
      if (target) background.track(target.invokeAsync(body));
      queue?.send(body).catch((error) => notice(`An S3 notification was lost: ${error}`));
    }
  };
}
