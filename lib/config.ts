import { Stack } from 'aws-cdk-lib';
import type { FileRules, ServiceConfig } from '../protocol/deployment.js';
import type { Permissions } from './permissions.js';
import type { Resources } from './policies.js';
import { type FileSettings, inspectFunctionsOf, type Settings, withoutEndSlash } from './settings/resolve.js';

function fileRules(settings: Settings, file: FileSettings): FileRules {
  const arns = inspectFunctionsOf(settings).map(({ functionArn }) => functionArn);
  return {
    maxFileSize: file.maxFileSize.toBytes(),
    minFileSize: file.minFileSize.toBytes(),
    allowedTypes: file.allowedTypes && [...file.allowedTypes],
    requireChecksum: file.requireChecksum,
    unclaimedExpirySeconds: file.unclaimedExpiry?.toSeconds(),
    cacheControl: file.cacheControl,
    inlineTypes: [...file.inlineTypes],
    isPublic: file.visibility === 'public' || undefined,
    inspector: file.inspect && arns.indexOf(file.inspect.functionArn),
  };
}

/** The content of `KINDS_FILE`. */
export function kindRules(settings: Settings): Record<string, FileRules> {
  return Object.fromEntries(
    Object.entries(settings.kinds ?? {}).map(([name, kind]) => [name, fileRules(settings, kind)]),
  );
}

/** What every function is told. */
export function serviceConfig(
  { scope, settings, store, table, queue }: Resources,
  names: Pick<ServiceConfig, 'instance' | 'apiUrl' | 'publicBaseUrl'>,
): ServiceConfig {
  const { compatible } = store;
  return {
    ...names,
    table: table.tableName,
    queueUrl: queue.queueUrl,
    eventBus: settings.events ? (settings.eventBus?.eventBusArn ?? 'default') : undefined,
    hasPolicy: settings.policy && true,
    metrics: settings.metrics,
    ownerClaim: settings.ownerClaim,
    tickets: settings.tickets,

    bucket: store.bucketName,
    tmpPrefix: settings.tmpPrefix,
    filesPrefix: settings.filesPrefix,
    publicPrefix: settings.publicPrefix,
    urlSuffix: Stack.of(scope).urlSuffix,
    transferAcceleration: settings.transferAcceleration,
    compatibleStore: compatible && {
      endpoint: withoutEndSlash(compatible.endpoint),
      region: compatible.region ?? 'us-east-1',
      secretId: compatible.credentials.secretFullArn ?? compatible.credentials.secretName,
    },

    ...fileRules(settings, settings),
    hasKinds: settings.kinds && true,
    defaultKind: settings.defaultKind,
    requireSize: settings.requireSize,
    quota: settings.quota?.toBytes(),
    createsPerMinute: settings.createsPerMinute,
    uploadExpirySeconds: settings.uploadExpiry.toSeconds(),
    urlExpirySeconds: settings.urlExpiry.toSeconds(),
    ownersMayClaim: settings.ownersMayClaim,
  };
}

/**
 * Only a function that calls the owner's functions names them. So these may be granted a call to any other one
 * without a dependency cycle.
 */
export function ownersFunctions(
  settings: Settings,
  needs: Permissions,
): Pick<ServiceConfig, 'policyFunction' | 'inspectFunctions'> {
  const inspectors = needs.asksInspector ? inspectFunctionsOf(settings) : [];
  return {
    policyFunction: needs.asksPolicy && settings.policy?.functionArn,
    inspectFunctions: inspectors.length > 0 ? inspectors.map(({ functionArn }) => functionArn) : undefined,
  };
}
