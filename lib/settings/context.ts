import { Stack } from 'aws-cdk-lib';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { UserPool, UserPoolClient } from 'aws-cdk-lib/aws-cognito';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import type { DirectUploadsProps } from '../props.js';
import { faultsOfProps } from './check.js';
import { faultsOfValue, misspellings, SettingsError } from './faults.js';
import { kindsFromContext } from './kinds.js';
import { REFERENCES, SETTING_NAMES, SETTINGS } from './rules.js';
import type { ValueType } from './value-types.js';

type Reference = keyof typeof REFERENCES;
type References = Partial<Record<Reference, string>>;

/** What each context value needs beside it, unless a prop gives that. */
const NEEDS: [given: Reference | 'domainName', needed: Reference, prop?: keyof DirectUploadsProps][] = [
  ['s3Endpoint', 'bucketName'],
  ['s3Endpoint', 's3SecretName'],
  ['s3SecretName', 's3Endpoint'],
  ['s3Region', 's3Endpoint'],
  ['userPoolClientId', 'userPoolId', 'userPool'],
  ['domainName', 'certificateArn', 'certificate'],
];

function importStore(
  scope: Construct,
  { bucketName, s3Endpoint, s3Region, s3SecretName }: References,
): DirectUploadsProps {
  if (!bucketName) return {};
  if (!s3Endpoint || !s3SecretName) return { bucket: Bucket.fromBucketName(scope, 'ExistingBucket', bucketName) };
  const credentials = Secret.fromSecretNameV2(scope, 'StoreCredentials', s3SecretName);
  return { compatibleStore: { endpoint: s3Endpoint, region: s3Region, bucketName, credentials } };
}

function importResources(scope: Construct, references: References): DirectUploadsProps {
  const { kmsKeyArn, eventBusName, userPoolId, userPoolClientId, certificateArn } = references;
  const { policyFunctionArn, inspectFunctionArn } = references;
  return {
    ...importStore(scope, references),
    ...(kmsKeyArn && { encryptionKey: Key.fromKeyArn(scope, 'ExistingKey', kmsKeyArn) }),
    ...(eventBusName && { eventBus: EventBus.fromEventBusName(scope, 'ExistingBus', eventBusName) }),
    ...(userPoolId && { userPool: UserPool.fromUserPoolId(scope, 'ExistingUserPool', userPoolId) }),
    ...(userPoolClientId && {
      userPoolClients: [UserPoolClient.fromUserPoolClientId(scope, 'ExistingClient', userPoolClientId)],
    }),
    ...(policyFunctionArn && { policy: LambdaFunction.fromFunctionArn(scope, 'ExistingPolicy', policyFunctionArn) }),
    ...(inspectFunctionArn && {
      inspect: LambdaFunction.fromFunctionArn(scope, 'ExistingInspect', inspectFunctionArn),
    }),
    ...(certificateArn && {
      certificate: Certificate.fromCertificateArn(scope, 'ExistingCertificate', certificateArn),
    }),
  };
}

/** Lays the scope's context over `props`. Throws one `SettingsError` for the faults of both. */
export function withContext(scope: Construct, props: DirectUploadsProps): DirectUploadsProps {
  const context: Record<string, unknown> = scope.node.getAllContext();
  const isSet = (name: string): boolean => context[name] !== undefined && context[name] !== null;
  const faults = misspellings(Object.keys(context), SETTING_NAMES);
  const refused: string[] = [];

  const read = (types: Record<string, ValueType>): Record<string, unknown> => {
    const values: Record<string, unknown> = {};
    for (const [name, type] of Object.entries(types).filter(([name]) => isSet(name))) {
      const value = type.parse(context[name]);
      const own = faultsOfValue(name, type, value, context[name]);
      faults.push(...own);
      if (own.length > 0) refused.push(name);
      else values[name] = value;
    }
    return values;
  };
  const settings = read(SETTINGS);
  if (settings.kinds) {
    const own = kindsFromContext(settings.kinds, (name, arn) =>
      LambdaFunction.fromFunctionArn(scope, `ExistingInspect-${name}`, arn),
    );
    settings.kinds = own.kinds;
    faults.push(...own.faults);
    if (!own.kinds) refused.push('kinds');
  }
  const merged = { ...props, ...settings, ...importResources(scope, read(REFERENCES)) };

  for (const [given, needed, prop] of NEEDS) {
    if (!isSet(given) || (prop && props[prop])) continue;
    if (!isSet(needed)) faults.push(`${given} needs ${needed}, which is not set`);
    if (prop && !merged[prop]) refused.push(prop);
  }
  faults.push(...faultsOfProps(merged, Stack.of(scope).region, refused));
  if (faults.length > 0) throw new SettingsError(scope, faults);
  return merged;
}
