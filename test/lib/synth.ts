import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { App, type AppProps, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { expect } from 'vitest';
import { DirectUploads, DirectUploadsStack, SettingsError } from '../../lib/index.js';
import { CONFIG_VARIABLE } from '../../protocol/deployment.js';

export const KEY_ARN = 'arn:aws:kms:us-east-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab';
export const POLICY_ARN = 'arn:aws:lambda:us-east-1:111122223333:function:upload-policy';
export const INSPECT_ARN = 'arn:aws:lambda:us-east-1:111122223333:function:inspect';
export const CERTIFICATE_ARN = 'arn:aws:acm:us-east-1:111122223333:certificate/12345678-1234-1234-1234-123456789012';
export const COMPATIBLE_STORE = { s3Endpoint: 'https://s3.example.com/', bucketName: 'media', s3SecretName: 'keys' };
export const ALL_OFF = { protocols: 'none', tickets: 'false', events: 'false', metrics: 'false' };

const scratch = mkdtempSync(join(tmpdir(), 'synth-'));
process.once('exit', () => rmSync(scratch, { recursive: true }));

export function newApp(context = {}, props: AppProps = {}) {
  return new App({
    context: { 'aws:cdk:disable-asset-staging': true, 'aws:cdk:enable-asset-metadata': true, ...context },
    outdir: mkdtempSync(join(scratch, 'app-')),
    builtinCloudFormationValidation: false,
    treeMetadata: false,
    stackTraces: false,
    ...props,
  });
}

export const newStack = () => new Stack(newApp(), 'Own');

export function ownFunction(scope, id, environment = {}) {
  const code = Code.fromInline('exports.handler = async () => ({ allow: true });');
  return new LambdaFunction(scope, id, { runtime: Runtime.NODEJS_24_X, handler: 'index.handler', code, environment });
}

/** Writes references as `<Bucket.Arn>`, without the construct's id and the hash, so that tests can compare text. */
export function plain(value) {
  const name = (id) => id.replace(/^Uploads|[0-9A-F]{8}$/g, '');
  if (Array.isArray(value)) return value.map(plain);
  if (value === null || typeof value !== 'object') return value;
  if (value.Ref) return `<${name(value.Ref)}>`;
  if (value['Fn::GetAtt']) return `<${name(value['Fn::GetAtt'][0])}.${value['Fn::GetAtt'][1]}>`;
  if (value['Fn::Join']) return plain(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, plain(entry)]));
}

/** Also throws when the stack's resources depend on each other in a cycle. */
export function inspectStack(stack) {
  const json = Template.fromStack(stack).toJSON();
  const resources = Object.entries(json.Resources).map(([id, resource]) => ({ id, ...plain(resource) }));
  const all = (type) => resources.filter(({ Type }) => Type.endsWith(`::${type}`));
  const named = (name) => resources.find(({ id }) => new RegExp(`^(Uploads)?${name}[0-9A-F]{8}$`).test(id));
  /** One `action resource` for each pair that the role is allowed. */
  const grants = (role) =>
    named(`${role}DefaultPolicy`).Properties.PolicyDocument.Statement.flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((resource) => `${action} ${resource}`)),
    );
  return {
    json,
    resources,
    named,
    grants,
    all: (type) => all(type).map(({ Properties }) => Properties),
    config: (id = 'Create') => JSON.parse(named(id).Properties.Environment.Variables[CONFIG_VARIABLE]),
    codeFolder: (id) => resolve(stack.node.root.outdir, named(id).Metadata['aws:asset:path']),
    outputs: Object.fromEntries(Object.entries(json.Outputs ?? {}).map(([name, { Value }]) => [name, plain(Value)])),
  };
}

const synthesized = new Map();

/** The ready-made stack. Files that ask for the same settings share one synthesis. */
export function synth(context = {}, props = {}) {
  const key = JSON.stringify([context, props]);
  if (!synthesized.has(key)) {
    synthesized.set(key, inspectStack(new DirectUploadsStack(newApp(context), 'DirectUploads', props)));
  }
  return synthesized.get(key);
}

function faultsOf(build) {
  try {
    build();
  } catch (error) {
    expect(error).toBeInstanceOf(SettingsError);
    return error.message.split('\n- ').slice(1);
  }
  return [];
}
export const contextFaults = (context, props = {}) =>
  faultsOf(() => new DirectUploadsStack(newApp(context), 'DirectUploads', props));
export const propFaults = (props) => faultsOf(() => new DirectUploads(newStack(), 'Uploads', props));

/** What Lambda would measure, with each name as long as CloudFormation can make it. */
export function deployedEnvironmentBytes(config, stackName) {
  const arn = (service, resource) => `arn:aws-us-gov:${service}:us-gov-west-1:111122223333:${resource}`;
  const functionArn = arn('lambda', `function:${'f'.repeat(64)}`);
  const deployed = {
    ...config,
    table: `${stackName}-UploadsTable96857CE8-0123456789ABC`,
    bucket: 'b'.repeat(63),
    urlSuffix: 'amazonaws.com.cn',
    apiUrl: 'https://0123456789.execute-api.ap-southeast-2.amazonaws.com',
    queueUrl: `https://sqs.ap-southeast-2.amazonaws.com/111122223333/${'q'.repeat(80)}`,
    eventBus: arn('events', 'event-bus/OwnBus01234567'),
    policyFunction: functionArn,
    inspectFunctions: config.inspectFunctions?.map(() => functionArn),
    streamUrl: config.streamUrl && `https://${'s'.repeat(48)}.lambda-web.ap-southeast-2.on.aws`,
  };
  return JSON.stringify({ [CONFIG_VARIABLE]: JSON.stringify(deployed) }).length;
}
