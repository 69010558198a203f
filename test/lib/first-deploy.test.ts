import { spawnSync } from 'node:child_process';
import { Duration } from 'aws-cdk-lib';
import { Annotations, Match } from 'aws-cdk-lib/assertions';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { Bucket, ObjectLockRetention } from 'aws-cdk-lib/aws-s3';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { contextFaults, INSPECT_ARN, inspectStack, KEY_ARN, newStack, synth } from './synth.js';

describe('the default template', () => {
  const stack = synth();

  it('changes the API one resource at a time', () => {
    const changes = stack.resources.filter(({ Type }) =>
      /^AWS::ApiGatewayV2::(Route|Integration|Authorizer)$/.test(Type),
    );
    const waitsFor = changes.map(({ DependsOn = [] }) => DependsOn.filter((id) => changes.some((c) => c.id === id)));
    expect(waitsFor.filter((ids) => ids.length === 0)).toHaveLength(1);
    expect(new Set(waitsFor.flat()).size).toBe(changes.length - 1);
    expect(waitsFor.flat()).toHaveLength(changes.length - 1);
  });

  it('keeps nothing of a failed first deploy, not even a log group that Lambda made', () => {
    expect(stack.resources.filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain')).toEqual([]);
    expect(stack.all('Function').filter(({ LoggingConfig }) => !LoggingConfig?.LogGroup)).toEqual([]);
  });

  it("logs access where the account's size-limited policy does not grow", () => {
    expect(stack.all('Stage')[0].AccessLogSettings.DestinationArn).toBe('<VendedAccessLogs.Arn>');
    const { id } = stack.named('VendedAccessLogs');
    expect(JSON.stringify(stack.json.Resources[id].Properties.LogGroupName)).toMatch(
      /"\/aws\/vendedlogs\/.*AWS::StackId/,
    );
  });

  it('does not cap the queue workers unasked', () => {
    expect(stack.all('EventSourceMapping')[0].ScalingConfig).toBeUndefined();
  });
});

describe('a small account', () => {
  it.each([
    ['512MiB', [512]],
    ['512MB', [488]],
    ['1.5GiB', [1024, 1536]],
  ])('has no function above maxMemory=%s', (maxMemory, sizes) => {
    const stack = synth({ maxMemory, completionConcurrency: '2' });
    expect([...new Set(stack.all('Function').flatMap(({ MemorySize }) => MemorySize ?? []))]).toEqual(sizes);
    expect(stack.all('EventSourceMapping')[0].ScalingConfig).toEqual({ MaximumConcurrency: 2 });
  });

  it('is told what Lambda would refuse', () => {
    expect(contextFaults({ maxMemory: '512', completionConcurrency: '1' })).toEqual([
      'maxMemory must be a size from 128 MiB to 10 GiB, such as 512MiB; received "512"',
      'completionConcurrency must be a whole number from 2 to 1000; received "1"',
    ]);
  });
});

describe('a user pool with the updated issuer', () => {
  const jwtIssuer = 'https://issuer-cognito-idp.eu-west-1.amazonaws.com/eu-west-1_AbC123';

  it('is accepted by its id and issuer, and keeps the outputs that login needs', () => {
    const stack = synth({ userPoolId: 'eu-west-1_AbC123', jwtIssuer });
    expect(stack.all('Authorizer')[0].JwtConfiguration).toEqual({ Issuer: jwtIssuer, Audience: ['<UserPoolClient>'] });
    expect(stack.outputs).toMatchObject({ UserPoolId: 'eu-west-1_AbC123', UserPoolClientId: '<UserPoolClient>' });
    expect(contextFaults({ userPoolId: 'eu-west-1_Other', jwtIssuer })).toEqual([
      expect.stringContaining('own issuer'),
    ]);
  });

  it('needs no setting when the app defines it', () => {
    const stack = newStack();
    const userPool = new UserPool(stack, 'Pool');
    userPool.node.defaultChild.issuerConfiguration = { type: 'UPDATED' };
    new DirectUploads(stack, 'Uploads', { userPool, protocols: [] });
    expect(inspectStack(stack).all('Authorizer')[0].JwtConfiguration.Issuer).toBe(
      'https://issuer-cognito-idp.<AWS::Region>.amazonaws.com/<Pool>',
    );
  });
});

describe('a known region', () => {
  const inRegion = (region) => ({ env: { region } });

  it('is taken from the environment by the ready-made app', () => {
    const context = JSON.stringify({ kmsKeyArn: KEY_ARN });
    const env = { ...process.env, CDK_DEFAULT_REGION: 'eu-west-1', CDK_CONTEXT_JSON: context };
    const { status, stderr } = spawnSync('node', ['--import', 'tsx', 'bin/app.ts'], { env, encoding: 'utf8' });
    expect(stderr).toContain("encryptionKey must be in the stack's region, eu-west-1");
    expect(status).toBe(1);
  });

  it.each([
    ['cn-north-1', {}, 'has no Cognito user pools'],
    ['us-gov-west-1', { kinds: { a: { visibility: 'public' } } }, 'needs publicBaseUrl'],
    [
      'eu-west-1',
      { kinds: { a: { inspectFunctionArn: INSPECT_ARN } } },
      "kinds.a.inspect must be in the stack's region",
    ],
  ])('refuses what %s cannot deploy', (region, context, fault) => {
    expect(contextFaults(context, inRegion(region))).toEqual([expect.stringContaining(fault)]);
  });

  it('gets no RecursiveLoop where Lambda lacks the setting', () => {
    expect(synth({}, inRegion('us-gov-west-1')).named('Completion').Properties).not.toHaveProperty('RecursiveLoop');
  });
});

it('warns of a bucket with a default Object Lock retention', () => {
  const stack = newStack();
  const objectLockDefaultRetention = ObjectLockRetention.governance(Duration.days(1));
  new DirectUploads(stack, 'Uploads', { bucket: new Bucket(stack, 'Locked', { objectLockDefaultRetention }) });
  expect(Annotations.fromStack(stack).findWarning('*', Match.stringLikeRegexp('Object Lock'))).toHaveLength(1);
});
