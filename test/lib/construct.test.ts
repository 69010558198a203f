import { Duration, Size, Stack } from 'aws-cdk-lib';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { METRICS } from '../../protocol/deployment.js';
import { deployedEnvironmentBytes, inspectStack, KEY_ARN, newApp, newStack, ownFunction } from './synth.js';

describe('in a stack where one function is the policy, the inspector, a rule target and every grantee', () => {
  const stack = newStack();
  const backEnd = ownFunction(stack, 'BackEnd');
  const props = { policy: backEnd, encryptionKey: new Key(stack, 'Key'), eventBus: new EventBus(stack, 'Bus') };
  const uploads = new DirectUploads(stack, 'Uploads', { ...props, inspect: backEnd, dashboard: true });
  backEnd.addEnvironment('URL', uploads.url);
  backEnd.addEnvironment('TICKETS', uploads.functions.Tickets.functionName);
  uploads.grantRead(backEnd);
  uploads.grantIssueTickets(backEnd);
  uploads.grantClaim(backEnd);
  uploads.grantManage(backEnd);
  uploads.onReady('Claim', {
    target: new LambdaFunction(backEnd),
    eventPattern: { detail: { contentType: [{ prefix: 'image/' }] } },
  });
  for (const method of ['onRejected', 'onExpired', 'onDeleted']) uploads[method](method);
  const own = inspectStack(stack);

  it('grants verified files and the three calls, and nothing else', () => {
    expect(own.grants('BackEndServiceRole')).toEqual([
      's3:GetObject <Bucket.Arn>/files/*',
      'kms:Decrypt <Key.Arn>',
      'lambda:InvokeFunction <Tickets.Arn>',
      'lambda:InvokeFunction <Claim.Arn>',
      'lambda:InvokeFunction <Manage.Arn>',
    ]);
  });

  it('matches the events of this instance on its bus', () => {
    const rule = (type, detail = {}) => ({
      EventBusName: '<Bus>',
      EventPattern: {
        source: ['direct-uploads'],
        'detail-type': [type],
        detail: { instance: [own.config().instance], ...detail },
      },
    });
    expect(own.all('Rule')).toMatchObject([
      { ...rule('Upload Ready', { contentType: [{ prefix: 'image/' }] }), Targets: [{ Arn: '<BackEnd.Arn>' }] },
      ...['Upload Rejected', 'Upload Expired', 'Upload Deleted'].map((type) => rule(type)),
    ]);
    expect(own.config()).toMatchObject({ eventBus: '<Bus.Arn>', policyFunction: '<BackEnd.Arn>' });
  });

  it.each(Object.keys(METRICS))('has a method for the metric %s', (name) => {
    expect(uploads[`metric${name}`]({ statistic: 'p99' })).toMatchObject({
      namespace: 'DirectUploads',
      metricName: name,
      dimensions: { service: 'Own/Uploads' },
      statistic: 'p99',
    });
  });

  it('alarms on silence from the sweep, and on faults both caught and uncaught', () => {
    expect(own.named('SweepMissingAlarm').Properties).toMatchObject({
      MetricName: 'SweepRuns',
      Period: 900,
      ComparisonOperator: 'LessThanThreshold',
      TreatMissingData: 'breaching',
    });
    const watched = own.named('ErrorsAlarm').Properties.Metrics.flatMap(({ MetricStat }) => MetricStat?.Metric ?? []);
    expect(watched.map(({ Namespace, MetricName }) => `${Namespace} ${MetricName}`)).toEqual([
      'DirectUploads Errors',
      'AWS/ApiGateway 5xx',
      'AWS/Lambda Errors',
      'AWS/Lambda Errors',
    ]);
    expect(own.all('Alarm')).toHaveLength(4);
    expect(own.all('Dashboard')).toHaveLength(1);
  });

  it('would be caught by these tests if it had a dependency cycle', () => {
    const cyclic = newStack();
    const policy = ownFunction(cyclic, 'Policy');
    new DirectUploads(cyclic, 'Uploads', { policy, protocols: [] }).functions.Create.grantInvoke(policy);
    expect(() => inspectStack(cyclic)).toThrow(/dependency cycle/);
  });
});

it('says why what is off cannot be used', () => {
  const stack = newStack();
  const credentials = Secret.fromSecretNameV2(stack, 'Keys', 'keys');
  const compatibleStore = { endpoint: 'https://s3.example.com', bucketName: 'media', credentials };
  const uploads = new DirectUploads(stack, 'Uploads', {
    tickets: false,
    events: false,
    metrics: false,
    compatibleStore,
  });
  expect(() => uploads.grantIssueTickets(ownFunction(stack, 'BackEnd'))).toThrow('tickets is false');
  expect(() => uploads.onReady('Ready')).toThrow('events is false');
  expect(() => uploads.metricUploadsReady()).toThrow('metrics is false');
  expect(() => uploads.bucket).toThrow('compatibleStore is set');
});

it('uses the resources of another stack without making that stack depend on this one', () => {
  const app = newApp();
  const data = new Stack(app, 'Data');
  const bucket = new Bucket(data, 'Media', { encryptionKey: new Key(data, 'Key') });
  const service = new Stack(app, 'Service');
  new DirectUploads(service, 'Uploads', {
    bucket,
    userPool: new UserPool(data, 'Pool'),
    policy: ownFunction(data, 'P'),
  });
  expect(inspectStack(service).grants('ReadRole')).toContainEqual(expect.stringMatching(/^kms:Decrypt /));
  expect([data.dependencies.length, service.dependencies.length]).toEqual([0, 1]);
});

describe('two instances', () => {
  const second = { tmpPrefix: 'b/tmp/', filesPrefix: 'b/files/' };

  it('fit one stack, with room to spare', () => {
    const stack = newStack();
    const names = ['A', 'B'].map((id) => new DirectUploads(stack, id, { dashboard: true }).instanceName);
    expect(names).toEqual(['Own/A', 'Own/B']);
    expect(inspectStack(stack).resources.length).toBeLessThan(400);
  });

  it('share a bucket under separate prefixes, with one notification document', () => {
    const stack = newStack();
    new DirectUploads(stack, 'A', { bucket: Bucket.fromBucketName(stack, 'One', 'media') });
    new DirectUploads(stack, 'B', { bucket: Bucket.fromBucketName(stack, 'Two', 'media'), ...second });
    expect(inspectStack(stack).all('S3BucketNotifications')).toMatchObject([
      {
        NotificationConfiguration: {
          QueueConfigurations: [{ QueueArn: '<AQueue.Arn>' }, { QueueArn: '<BQueue.Arn>' }],
        },
      },
    ]);
  });

  it('may not reach into the temporary prefix of the other', () => {
    const stack = newStack();
    const { bucket } = new DirectUploads(stack, 'A');
    const add = (id, prefixes) => () => new DirectUploads(stack, id, { bucket, ...second, ...prefixes });
    expect(add('B', { tmpPrefix: 'tmp/' })).toThrow('tmpPrefix must not overlap "tmp/", the tmpPrefix of Own/A');
    expect(add('C', { tmpPrefix: 'files/c' })).toThrow('the filesPrefix of Own/A');
    expect(add('D', { filesPrefix: 'tmp/d' })).toThrow('filesPrefix must not overlap "tmp/"');
  });
});

it('refuses a key or a bus of another region', () => {
  const stack = new Stack(newApp(), 'Own', { env: { region: 'eu-west-1' } });
  const encryptionKey = Key.fromKeyArn(stack, 'Key', KEY_ARN);
  const eventBus = EventBus.fromEventBusArn(stack, 'Bus', 'arn:aws:events:eu-west-2:111122223333:event-bus/uploads');
  expect(() => new DirectUploads(stack, 'Uploads', { encryptionKey, eventBus })).toThrow(
    "- encryptionKey must be in the stack's region, eu-west-1; received one in us-east-1\n" +
      "- eventBus must be in the stack's region, eu-west-1; received one in eu-west-2",
  );
});

it("fits Lambda's 4 KB of environment with the longest settings that it accepts", () => {
  const stack = new Stack(newApp(), 'S'.repeat(128));
  const props = { policy: ownFunction(stack, 'Policy'), eventBus: new EventBus(stack, 'Bus') };
  const limits = { quota: Size.tebibytes(1000), unclaimedExpiry: Duration.days(365) };
  const withRules = (id, length) => {
    const allowedTypes = Array.from({ length }, (_, index) => `application/x-${1000 + index}`);
    return new DirectUploads(stack, id, { ...props, ...limits, allowedTypes });
  };
  expect(() => withRules('TooLong', 125)).toThrow('must together fit');
  withRules('Uploads', 115);
  const own = inspectStack(stack);
  expect(deployedEnvironmentBytes(own.config(), stack.stackName)).toBeLessThanOrEqual(4096);
  expect(own.all('Api')[0].Name).toHaveLength(128);
});
