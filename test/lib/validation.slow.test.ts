import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Size, Stack, Validations } from 'aws-cdk-lib';
import { HttpIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, it } from 'vitest';
import { DirectUploads, DirectUploadsStack } from '../../lib/index.js';
import {
  ALL_OFF,
  CERTIFICATE_ARN,
  COMPATIBLE_STORE,
  INSPECT_ARN,
  KEY_ARN,
  newApp,
  ownFunction,
  POLICY_ARN,
} from './synth.js';

const { context: appContext } = JSON.parse(readFileSync('cdk.json', 'utf8'));
const recommendedFlags = JSON.parse(readFileSync('node_modules/aws-cdk-lib/recommended-feature-flags.json', 'utf8'));

const readyMade = (app) => new DirectUploadsStack(app, 'DirectUploads');

/** Errors and warnings of CDK's template validator, of cdk-nag and of the constructs themselves. */
function findings(context, build = readyMade, { nag = true } = {}) {
  const reportOnly = { '@aws-cdk/core:failSynthOnValidationErrors': false };
  const app = newApp({ ...appContext, ...reportOnly, ...context }, { builtinCloudFormationValidation: true });
  if (nag) Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  build(app);
  const assembly = app.synth();
  const report = JSON.parse(readFileSync(join(assembly.directory, 'validation-report.json'), 'utf8'));
  return [
    ...report.pluginReports.flatMap(({ violations }) => violations).map((v) => `${v.ruleName}: ${v.description}`),
    ...assembly.stacks.flatMap(({ messages }) => messages).map(({ entry }) => entry.data),
  ];
}

describe('the template validator and cdk-nag', () => {
  it.each([
    ['the defaults', {}],
    ['everything off, and another issuer', { ...ALL_OFF, jwtIssuer: 'https://id.example.com', jwtAudience: 'web' }],
    [
      'everything on',
      {
        kmsKeyArn: KEY_ARN,
        policyFunctionArn: POLICY_ARN,
        inspectFunctionArn: INSPECT_ARN,
        eventBusName: 'uploads',
        domainName: 'uploads.example.com',
        certificateArn: CERTIFICATE_ARN,
        transferAcceleration: true,
        dashboard: true,
        removalPolicy: 'destroy',
        logRetention: '1d',
        sweepInterval: '1d',
        uploadExpiry: '1s',
      },
    ],
    ['the feature flags of a new CDK app', { ...recommendedFlags, kmsKeyArn: KEY_ARN }],
    ['an existing bucket and pool', { bucketName: 'media', userPoolId: 'us-east-1_AbC123', sweepInterval: '1m' }],
    ['a compatible store', { ...COMPATIBLE_STORE, logRetention: 'forever' }],
  ])('find nothing with %s', (_, context) => {
    expect(findings(context)).toEqual([]);
  });

  it('find nothing with public kinds, streaming and functions of the owner, in a known region', () => {
    const add = (app) => {
      const stack = new Stack(app, 'Own', { env: { region: 'us-east-1' } });
      const inspect = ownFunction(stack, 'Inspect');
      for (const rule of ['IAM4', 'L1'])
        Validations.of(inspect).acknowledge({ id: `AwsSolutions-${rule}`, reason: 'Not ours' });
      const kinds = { avatar: { visibility: 'public', inspect } };
      new DirectUploads(stack, 'Uploads', { kinds, streaming: true, maxMemory: Size.mebibytes(512) });
    };
    expect(findings({}, add)).toEqual([]);
  });

  it('find nothing with a second instance that has its own authorizer and a rule', () => {
    const addSecond = (app) => {
      const stack = readyMade(app);
      const prefixes = { tmpPrefix: 'b/tmp', filesPrefix: 'b/files' };
      const props = { bucket: stack.uploads.bucket, authorizer: new HttpIamAuthorizer(), ...prefixes };
      new DirectUploads(stack, 'Second', props).onReady('Ready');
    };
    expect(findings({}, addSecond)).toEqual([]);
  });

  it('leave no warning for those who do not use cdk-nag', () => {
    expect(findings({}, undefined, { nag: false })).toEqual([]);
  });

  it('both find what is wrong, also next to what we acknowledge', () => {
    const found = findings(ALL_OFF, (app) => {
      const stack = readyMade(app);
      stack.uploads.queue.node.defaultChild.addPropertyOverride('VisibilityTimeout', 5);
      new Bucket(stack.uploads, 'Unlogged', { enforceSSL: true });
    });
    expect(found.map((finding) => finding.split(':')[0]).sort()).toEqual(['AwsSolutions-S1', 'E3505']);
  });
});
