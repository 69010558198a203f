import { join } from 'node:path';
import type { ServiceConfig } from '../protocol/deployment.js';
import { createHooks, type Hooks } from './aws/hooks.js';
import { createPrincipals } from './aws/principals.js';
import type { Credentials } from './aws/types.js';
import { startDistributions } from './cloudfront/index.js';
import { startDynamoDb } from './dynamodb/index.js';
import { externalSecret, pointAtExternalStore, prepareExternalBucket } from './external-s3.js';
import type { ExecutionOptions } from './functions/environment.js';
import { createFunctions, type Functions } from './functions/index.js';
import { type ApiProps, createGateway } from './gateway/index.js';
import { createTokens, type Tokens } from './gateway/tokens.js';
import type { Runtime } from './runtime.js';
import { createS3Handler } from './s3/index.js';
import { createSignIn } from './services/cognito.js';
import { startEventBridge } from './services/eventbridge.js';
import { createServicesHandler } from './services/handle-request.js';
import { createLambda } from './services/lambda.js';
import { startNotifications } from './services/notifications.js';
import type { Queue } from './services/queue.js';
import { startSchedules } from './services/scheduler.js';
import { createSecretsManager } from './services/secrets.js';
import { createSqs, openQueues, startPollers } from './services/sqs.js';
import type { OnStop } from './shutdown.js';
import { readBuckets } from './template/buckets.js';
import { readHttpApis, readInstances } from './template/instances.js';
import { readResourcePolicies, readRoles } from './template/policies.js';
import type { BusEvent, LocalOptions, S3Access } from './types.js';
import { startWebFunctions, type WebFunction } from './web/index.js';

/** The template's resources, running. */
export interface Cloud {
  /** That of the first `DirectUploads` construct. */
  config?: ServiceConfig;
  s3: S3Access;
  admin: Credentials;
  roleKeys: { path: string; credentials: Credentials }[];
  functions: Functions;
  webFunctions: WebFunction[];
  queues: Queue[];
  tokens: Tokens;
  hooks: Hooks;
  events(): BusEvent[];
}

export async function startCloud(runtime: Runtime, options: LocalOptions, onStop: OnStop): Promise<Cloud> {
  const { deployment, endpoints, data, clock, background } = runtime;
  const { region } = deployment;
  const instances = readInstances(deployment);
  const [config] = instances;
  const roles = readRoles(deployment);
  const mayAccess = readResourcePolicies(deployment);
  const principals = createPrincipals(data);
  const tokens = await createTokens(runtime, config?.ownerClaim);

  const buckets = readBuckets(deployment, instances);
  const bucket = buckets.find(({ name }) => name === config?.bucket) ?? buckets[0];
  const localS3 = { endpoint: endpoints.s3.url, region, bucket: bucket?.name ?? '', ...principals.admin };
  const external = options.externalS3 && {
    ...options.externalS3,
    region: options.externalS3.region ?? region,
    bucket: options.externalS3.bucket ?? localS3.bucket,
  };
  if (external) await prepareExternalBucket(external, bucket?.cors ?? []);

  const dynamoDb = await startDynamoDb(runtime);
  onStop(dynamoDb.stop);
  onStop(background.settled);
  const execution: ExecutionOptions = {
    roles,
    principals,
    adapt: external && ((variables, statements): void => pointAtExternalStore(external, variables, statements)),
  };
  const functions = await createFunctions(runtime, { ...options, ...execution });
  const webFunctions = startWebFunctions(runtime, { ...options, ...execution, requests: functions.invocations });
  onStop(async () => {
    // Requests that wait for a function end only when it is stopped, and a new one would start a web function again.
    await Promise.all([...endpoints.all().map((endpoint) => endpoint.pause()), functions.stop()]);
    await Promise.all(webFunctions.map(({ kill }) => kill()));
  });
  const queues = await openQueues(runtime);
  for (const queue of queues) onStop(queue.stop);
  const eventBridge = await startEventBridge(runtime, { functions, queues, mayAccess });
  const hooks = createHooks(async (accessKeyId) => {
    const holdsKey = ({ credentials }: { credentials: Credentials }): boolean =>
      credentials.accessKeyId === accessKeyId;
    await functions.all.find(holdsKey)?.killRunning();
    await webFunctions.find(holdsKey)?.kill();
  });
  const shared = { findPrincipal: principals.find, hooks };

  const onObjectCreated = await startNotifications(runtime, { functions, queues, mayAccess });
  const s3Options = {
    dataDir: join(data.path, 's3'),
    region,
    buckets,
    now: clock.now,
    minPartSize: options.minPartSize,
  };
  const s3 = await createS3Handler({ ...shared, ...s3Options, onObjectCreated });
  for (const endpoint of [endpoints.s3, endpoints.s3Alternate]) endpoint.serve(s3);

  const services = {
    dynamodb: dynamoDb.service,
    sqs: createSqs(queues),
    events: eventBridge.service,
    lambda: createLambda(runtime, functions),
    secretsmanager: createSecretsManager(runtime, { ...options.secrets, ...(external && externalSecret(external)) }),
  };
  const initiateAuth = createSignIn(runtime, tokens);
  endpoints.aws.serve(createServicesHandler(runtime, { ...shared, services, initiateAuth }));

  const gatewayParts = { functions, tokens, mayAccess, errorsLackCors: options.gatewayErrorsLackCors };
  for (const api of readHttpApis<ApiProps>(deployment)) {
    endpoints.of(api).serve(createGateway(runtime, api, gatewayParts));
  }
  startDistributions(runtime, { principals, external });
  startPollers(runtime, queues, functions);
  onStop(startSchedules(runtime, functions, roles));

  return {
    config,
    s3: external ?? { ...localS3, alternateEndpoint: endpoints.s3Alternate.url },
    admin: principals.admin,
    roleKeys: roles.map((role) => ({ path: role.path, credentials: principals.issue(role, role.statements) })),
    functions,
    webFunctions,
    queues,
    tokens,
    hooks,
    events: eventBridge.events,
  };
}
