import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App, NestedStack, Stack, Stage } from 'aws-cdk-lib';
import { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaAuthorizer, HttpLambdaResponseType } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpUrlIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { expect, onTestFinished, test } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { startLocalStack } from '../../local/index.js';
import { apiAt, signIn } from '../support/api.js';
import { inlineFunction } from '../support/own-stack.js';

const LEAN = { protocols: [] };

/** A `cdk.out` folder, which `app` takes as it takes a command. */
function assemblyOf(define) {
  const outdir = mkdtempSync(join(tmpdir(), 'apps-test-'));
  onTestFinished(() => rmSync(outdir, { recursive: true }));
  const app = new App({
    outdir,
    context: { 'aws:cdk:enable-path-metadata': true },
    builtinCloudFormationValidation: false,
  });
  define(app);
  app.synth();
  return outdir;
}

async function start(options) {
  const logs = [];
  const stack = await startLocalStack({ ...options, onLog: ({ source, text }) => logs.push(`${source}: ${text}`) });
  onTestFinished(stack.stop);
  return { stack, logs };
}

test("runs the stacks that are linked to the service's, in a stage and nested too", async () => {
  const app = assemblyOf((root) => {
    const stage = new Stage(root, 'Dev');
    const [shared, main, consumer] = ['Shared', 'Main', 'Consumer'].map((id) => new Stack(stage, id));
    const bucket = new Bucket(shared, 'Media');
    const policy = inlineFunction(
      shared,
      'Policy',
      'exports.handler = async () => ({ allow: true, metadata: { by: "policy" } });',
    );
    const uploads = new DirectUploads(new NestedStack(main, 'Nested'), 'Uploads', { ...LEAN, bucket, policy });
    const listener = inlineFunction(
      consumer,
      'Listener',
      'exports.handler = async () => console.log(process.env.API);',
      {
        environment: { API: uploads.url },
      },
    );
    new Rule(consumer, 'Ready', {
      eventPattern: { detailType: ['Upload Ready'] },
      targets: [new LambdaFunction(listener)],
    });
    new Bucket(new Stack(stage, 'Unrelated'), 'Other');
  });
  const { stack, logs } = await start({ app });
  expect((await (await signIn(stack)).upload(Buffer.from('hello'))).metadata).toEqual({ by: 'policy' });
  await stack.idle();
  expect(logs.filter((line) => /^(local|Listener):/.test(line))).toEqual([`Listener: ${stack.apiUrl}`]);
});

test('an app with several services needs one named; its other API and its own authorizer are no obstacle', async () => {
  const app = assemblyOf((root) => {
    new DirectUploads(new Stack(root, 'Live'), 'Uploads', LEAN);
    const own = new Stack(root, 'Trial');
    new HttpApi(own, 'Site', { defaultIntegration: new HttpUrlIntegration('Proxy', 'https://site.example') });
    const check = inlineFunction(own, 'Check', 'exports.handler = async () => ({ isAuthorized: false });');
    const authorizer = new HttpLambdaAuthorizer('Own', check, { responseTypes: [HttpLambdaResponseType.SIMPLE] });
    new DirectUploads(own, 'Uploads', { ...LEAN, authorizer });
  });
  await expect(startLocalStack({ app })).rejects.toThrow(/Several stacks .*--stack.*: Live, Trial$/);
  await expect(startLocalStack({ app, stackName: 'Other' })).rejects.toThrow(
    'no stack named Other. Its stacks: Live, Trial',
  );

  const { stack, logs } = await start({ app, stackName: 'Trial' });
  expect(logs).toEqual([expect.stringContaining('local: Trial/Site: $default cannot run locally')]);
  const { token, endpoint } = await apiAt(stack.controlUrl).ok('POST', '/token', { user: 'ann' });
  expect((await apiAt(stack.apiUrl, token).call('GET', '/uploads')).status).toBe(403);
  expect((await apiAt(endpoint).upload(Buffer.from('hello'))).status).toBe('ready');
});

test('an app without the service is refused', async () => {
  const app = assemblyOf((root) => new Bucket(new Stack(root, 'Plain'), 'Bucket'));
  await expect(startLocalStack({ app })).rejects.toThrow(
    'No stack of the app has a DirectUploads construct. Its stacks: Plain',
  );
});
