import { Annotations, Names, Resource, SecretValue, Stack } from 'aws-cdk-lib';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import type { ServiceConfig } from '../protocol/deployment.js';
import { acknowledge } from './acknowledge.js';
import { MAX_LAMBDA_TIMEOUT } from './background.js';
import { webBundleFolder } from './bundles.js';
import { codeFolder } from './code.js';
import { ownersFunctions } from './config.js';
import { environmentOf } from './environment.js';
import { createRole, type StreamAddress } from './functions.js';
import { createLogGroup } from './logs.js';
import { PERMISSIONS } from './permissions.js';
import type { Resources } from './policies.js';
import { inspectFunctionsOf } from './settings/resolve.js';

/** The requests of one process share its pool of part buffers. */
const REQUESTS_PER_PROCESS = 32;

/** CDK's own resources that copy the code to a versioned bucket. */
function acknowledgeCodeCopy(scope: Construct): void {
  for (const child of Stack.of(scope).node.children) {
    if (child.node.id === 'AWSCDKWebFunctionAssetBucket') acknowledge(child, { S1: 'It holds only the code.' });
    if (!child.node.id.startsWith('Custom::S3ObjectCopy')) continue;
    const reason = "CDK defines the function that copies a web function's code.";
    acknowledge(child, { IAM4: reason, IAM5: reason, L1: reason });
  }
}

/**
 * The web function depends on the policy and inspect functions, which may be granted a call to `Tickets` and `Manage`.
 * If those depended on the web function, the stack would have a cycle. So they read its address as they run.
 */
function publishAddress(scope: Construct, url: string): string {
  const secretName = `${Names.uniqueResourceName(scope, { maxLength: 200 })}/StreamUrl`;
  const secret = new Secret(scope, 'StreamUrl', {
    secretName,
    description: "Direct uploads: the web function's address",
    secretStringValue: SecretValue.unsafePlainText(url),
  });
  acknowledge(secret, { SMG4: 'It holds a public address, which has nothing to rotate.' });
  return secretName;
}

/** Adds the Lambda web function that streams tus and form requests. */
export function createWebFunction(resources: Resources, config: ServiceConfig): StreamAddress {
  const { scope, settings } = resources;
  const logGroup = createLogGroup(scope, 'StreamLogs', settings);
  const web = {
    allowedOrigins: [...settings.allowedOrigins],
    protocols: [...settings.protocols],
    tickets: settings.tickets,
    timeoutSeconds: MAX_LAMBDA_TIMEOUT.toSeconds(),
  };
  const ownConfig = { ...config, ...ownersFunctions(settings, PERMISSIONS.Tus), web };
  const role = createRole(resources, 'Stream', PERMISSIONS.Tus, logGroup);
  const created = new lambda.WebFunction(scope, 'Stream', {
    revisionDescription: 'Direct uploads: stream',
    runtime: lambda.WebFunctionRuntime.NODEJS_24_X,
    code: lambda.WebFunctionCode.fromAssetToManagedBucket(codeFolder(resources, webBundleFolder()), {
      copyOptions: { logGroup },
    }),
    defaultEndpointAuth: lambda.WebFunctionAuthType.APPLICATION_MANAGED,
    timeout: MAX_LAMBDA_TIMEOUT,
    maxConcurrencyPerEnvironment: REQUESTS_PER_PROCESS,
    role,
    logGroup,
    environment: environmentOf(resources, ownConfig),
  });
  // CDK has it wait for the role, but not for the role's policy.
  created.resourceRevision.node.addDependency(role);
  Annotations.of(created).acknowledgeWarning(
    '@aws-cdk/aws-lambda:webFunctionPublicEndpoint',
    'Each request carries the secret of an upload or of a link, which the function checks.',
  );
  acknowledgeCodeCopy(scope);

  const url = `https://${created.endpoint.domainName}`;
  const called = [...inspectFunctionsOf(settings), ...(settings.policy ? [settings.policy] : [])];
  const couldCycle = settings.tickets && called.some((own) => Resource.isOwnedResource(own));
  return { url, secretName: couldCycle ? publishAddress(scope, url) : undefined };
}
