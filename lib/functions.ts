import { Duration, SizeRoundingBehavior, Stack } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  Code,
  type FunctionOptions,
  Function as LambdaFunction,
  RecursiveLoop,
  Runtime,
} from 'aws-cdk-lib/aws-lambda';
import type { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { ServiceConfig } from '../protocol/deployment.js';
import { FEATURE_OF, FUNCTIONS, type FunctionId } from '../protocol/routes.js';
import { acknowledge } from './acknowledge.js';
import { BACKGROUND_TIMEOUT, completionTimeout } from './background.js';
import { bundleFolder, handlerOf } from './bundles.js';
import { codeFolder } from './code.js';
import { ownersFunctions } from './config.js';
import { environmentOf } from './environment.js';
import { createLogGroup } from './logs.js';
import { PERMISSIONS, type Permissions } from './permissions.js';
import { allowSecretNamed, type Resources, statementsFor } from './policies.js';
import { isChinaOrGovCloud } from './settings/regions.js';
import type { Settings } from './settings/resolve.js';

type OptionalFunctionId = 'Tickets' | 'Companion' | 'CompanionComplete' | 'Tus' | 'Form';

/** By construct id. Those of tickets and of each protocol exist only while that is on. */
export type UploadFunctions = Readonly<
  Record<Exclude<FunctionId, OptionalFunctionId>, LambdaFunction> & Partial<Record<OptionalFunctionId, LambdaFunction>>
>;

export interface StreamAddress {
  url: string;
  /** Of a secret that holds `url`, if `Tickets` and `Manage` must not depend on the web function. */
  secretName?: string;
}

/** Lambda gives CPU in proportion to memory; this much buys a whole core, for hashing and for joining parts. */
const ONE_CORE_MIB = 1769;

function optionsOf({ scope, settings }: Resources, id: FunctionId): FunctionOptions {
  const wantedMiB = id === 'Tus' || id === 'Completion' ? ONE_CORE_MIB : 1024;
  const maxMiB = settings.maxMemory?.toMebibytes({ rounding: SizeRoundingBehavior.FLOOR }) ?? wantedMiB;
  const memorySize = Math.min(wantedMiB, maxMiB);
  if (id === 'Sweep') return { memorySize, timeout: BACKGROUND_TIMEOUT };
  if (id !== 'Completion') return { memorySize, timeout: Duration.seconds(29) };
  // It queues itself again until a large file is done, which Lambda would stop as a loop after 16 rounds.
  const recursiveLoop = isChinaOrGovCloud(Stack.of(scope).region) ? undefined : RecursiveLoop.ALLOW;
  return { memorySize, timeout: completionTimeout(settings), recursiveLoop };
}

function isOn(id: FunctionId, settings: Settings): boolean {
  const feature = FEATURE_OF[id];
  if (feature === undefined) return true;
  return feature === 'tickets' ? settings.tickets : settings.protocols.includes(feature);
}

export function createRole(resources: Resources, id: string, needs: Permissions, logGroup: LogGroup): Role {
  const role = new Role(resources.scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  role.addToPolicy(
    new PolicyStatement({ actions: ['logs:CreateLogStream', 'logs:PutLogEvents'], resources: [logGroup.logGroupArn] }),
  );
  for (const statement of statementsFor(resources, needs)) role.addToPolicy(statement);
  acknowledge(role, { IAM5: 'Keys are made for each upload, so object actions are granted on a prefix.' });
  return role;
}

function createFunction(resources: Resources, id: FunctionId, code: Code, config: ServiceConfig): LambdaFunction {
  const { scope, settings } = resources;
  const logGroup = createLogGroup(scope, `${id}Logs`, settings);
  const created = new LambdaFunction(scope, id, {
    ...optionsOf(resources, id),
    description: `Direct uploads: ${FUNCTIONS[id]}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code,
    handler: handlerOf(id),
    role: createRole(resources, id, PERMISSIONS[id], logGroup),
    logGroup,
    environment: environmentOf(resources, { ...config, ...ownersFunctions(settings, PERMISSIONS[id]) }),
  });
  acknowledge(created, {
    L1: 'The runtime is pinned, so that it changes only with a release. Node 24 is supported until April 2028.',
  });
  return created;
}

/** For the functions that tell clients the web function's address. */
function streamConfig(id: FunctionId, { tickets }: Settings, stream?: StreamAddress): Partial<ServiceConfig> {
  const issuesLinks = tickets && (id === 'Tickets' || id === 'Manage');
  if (issuesLinks && stream?.secretName) return { streamUrlSecret: stream.secretName };
  return issuesLinks || id === 'Tus' || id === 'Form' ? { streamUrl: stream?.url } : {};
}

export function createFunctions(resources: Resources, config: ServiceConfig, stream?: StreamAddress): UploadFunctions {
  const code = Code.fromAsset(codeFolder(resources, bundleFolder()));
  const ids = (Object.keys(FUNCTIONS) as FunctionId[]).filter((id) => isOn(id, resources.settings));
  const functions = Object.fromEntries(
    ids.map((id) => [
      id,
      createFunction(resources, id, code, { ...config, ...streamConfig(id, resources.settings, stream) }),
    ]),
  ) as UploadFunctions;
  for (const issuer of [functions.Tickets, functions.Manage]) {
    if (stream?.secretName) issuer?.addToRolePolicy(allowSecretNamed(resources.scope, stream.secretName));
  }
  return functions;
}
