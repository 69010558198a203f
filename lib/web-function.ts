import * as lambda from 'aws-cdk-lib/aws-lambda';
import type { ServiceConfig } from '../protocol/deployment.js';
import { MAX_LAMBDA_TIMEOUT } from './background.js';
import { webBundleFolder } from './bundles.js';
import { codeFolder } from './code.js';
import { ownersFunctions } from './config.js';
import { environmentOf } from './environment.js';
import { createLogGroup, createRole } from './functions.js';
import { PERMISSIONS } from './permissions.js';
import type { Resources } from './policies.js';

/** The requests of one process share its pool of part buffers. */
const REQUESTS_PER_PROCESS = 32;

/** Adds the Lambda web function that streams tus and form requests, and returns its address. */
export function createWebFunction(resources: Resources, config: ServiceConfig): string {
  const { scope, settings } = resources;
  const logGroup = createLogGroup(scope, 'StreamLogs', settings);
  const web = {
    allowedOrigins: [...settings.allowedOrigins],
    protocols: [...settings.protocols],
    tickets: settings.tickets,
    timeoutSeconds: MAX_LAMBDA_TIMEOUT.toSeconds(),
  };
  const ownConfig = { ...config, ...ownersFunctions(settings, PERMISSIONS.Tus), web };
  const { endpoint } = new lambda.WebFunction(scope, 'Stream', {
    revisionDescription: 'Direct uploads: stream',
    runtime: lambda.WebFunctionRuntime.NODEJS_24_X,
    code: lambda.WebFunctionCode.fromAssetToManagedBucket(codeFolder(resources, webBundleFolder())),
    // Each request carries the secret of an upload or of a link, which the function checks.
    defaultEndpointAuth: lambda.WebFunctionAuthType.APPLICATION_MANAGED,
    timeout: MAX_LAMBDA_TIMEOUT,
    maxConcurrencyPerEnvironment: REQUESTS_PER_PROCESS,
    role: createRole(resources, 'Stream', PERMISSIONS.Tus, logGroup),
    logGroup,
    environment: environmentOf(resources, ownConfig),
  });
  return `https://${endpoint.domainName}`;
}
