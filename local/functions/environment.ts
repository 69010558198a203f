import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join, resolve } from 'node:path';
import type { Principals } from '../aws/principals.js';
import type { Credentials, PolicyStatement } from '../aws/types.js';
import type { Runtime } from '../runtime.js';
import type { Resource } from '../template/deployment.js';
import type { Role } from '../template/policies.js';
import type { LocalOptions } from '../types.js';

const MAX_ENVIRONMENT_BYTES = 4096;
const SERVICE_VARIABLES = ['DYNAMODB', 'SQS', 'EVENTBRIDGE', 'LAMBDA', 'SECRETS_MANAGER'];

export interface ExecutionOptions extends Pick<LocalOptions, 'onLog' | 'cwd'> {
  roles: Role[];
  principals: Principals;
  /** Changes a function's variables and rights before it gets its key. */
  adapt?(variables: Record<string, string>, statements: PolicyStatement[]): void;
}

/** What the template says of a function or a web function. */
interface Definition {
  roleArn: string;
  variables?: Record<string, unknown>;
  codeFolder?: string;
  moduleFolders?: string[];
}

/** What a function runs with. */
export interface Execution {
  credentials: Credentials;
  statements: PolicyStatement[];
  environment: Record<string, string>;
  log(lines: string): void;
}

/** What points an AWS SDK at the local stack. The general endpoint keeps calls to other services on this machine too. */
export function sdkVariables({ deployment, endpoints }: Runtime, key: Credentials): Record<string, string> {
  return {
    AWS_REGION: deployment.region,
    AWS_ACCESS_KEY_ID: key.accessKeyId,
    AWS_SECRET_ACCESS_KEY: key.secretAccessKey,
    AWS_ENDPOINT_URL: endpoints.aws.url,
    AWS_ENDPOINT_URL_S3: endpoints.s3.url,
    ...Object.fromEntries(SERVICE_VARIABLES.map((service) => [`AWS_ENDPOINT_URL_${service}`, endpoints.aws.url])),
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** Lambda provides the SDK to code that does not bundle it. Here it comes from the project, or else this package. */
function sdkFolders(cwd = ''): string[] {
  const origins = [resolve(cwd, 'index.js'), import.meta.url];
  return origins.flatMap((origin) => createRequire(origin).resolve.paths('@aws-sdk/client-s3') ?? []);
}

/** ES modules ignore NODE_PATH, so those that CDK has bundled into `scratch` find the SDK through a link. */
export function linkSdk(scratch: string, cwd: string | undefined): void {
  const sdk = sdkFolders(cwd)
    .map((folder) => join(folder, '@aws-sdk'))
    .find(existsSync);
  const link = join(scratch, 'node_modules', '@aws-sdk');
  if (!sdk || existsSync(link)) return;
  mkdirSync(join(scratch, 'node_modules'));
  symlinkSync(sdk, link, 'junction');
}

export function prepareExecution(
  resource: Resource,
  { roleArn, variables: declared = {}, codeFolder = '', moduleFolders = [] }: Definition,
  runtime: Runtime,
  options: ExecutionOptions,
): Execution {
  const { deployment, endpoints } = runtime;
  const bytes = Buffer.byteLength(JSON.stringify(declared));
  if (bytes > MAX_ENVIRONMENT_BYTES) {
    const limit = `Lambda takes ${MAX_ENVIRONMENT_BYTES}`;
    throw new Error(`The environment of ${resource.path} is ${bytes} bytes as JSON, and ${limit}`);
  }
  const statements = [...(options.roles.find(({ arn }) => arn === roleArn)?.statements ?? [])];
  const variables = Object.fromEntries(
    Object.entries(declared).map(([name, value]) => [name, endpoints.localize(String(value))]),
  );
  options.adapt?.(variables, statements);
  const credentials = options.principals.issue(resource, statements);
  return {
    credentials,
    statements,
    environment: {
      ...variables,
      ...sdkVariables(runtime, credentials),
      AWS_DEFAULT_REGION: deployment.region,
      AWS_SESSION_TOKEN: credentials.sessionToken ?? '',
      AWS_LAMBDA_FUNCTION_NAME: resource.name,
      LAMBDA_TASK_ROOT: codeFolder,
      NODE_PATH: [...new Set([...moduleFolders, ...sdkFolders(options.cwd)])].join(delimiter),
      S3_ALTERNATE_ENDPOINT: endpoints.s3Alternate.url,
      AWS_CONFIG_FILE: '/nonexistent/config',
      AWS_SHARED_CREDENTIALS_FILE: '/nonexistent/credentials',
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    },
    log(lines): void {
      for (const text of lines.replace(/\n$/, '').split('\n')) options.onLog?.({ source: resource.id, text });
    },
  };
}
