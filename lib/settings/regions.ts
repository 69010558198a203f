import { Token } from 'aws-cdk-lib';
import type { DirectUploadsProps } from '../props.js';
import { needsDistribution, type Settings } from './resolve.js';

export const isChinaOrGovCloud = (region: string): boolean => /^(?:cn|us-gov)-/.test(region);

function faultsOfResources(props: DirectUploadsProps, region: string): string[] {
  const { bucket, certificate, encryptionKey, eventBus, policy, inspect, kinds = {}, compatibleStore } = props;
  const resources = Object.entries({
    bucket,
    certificate,
    encryptionKey,
    eventBus,
    policy,
    inspect,
    'compatibleStore.credentials': compatibleStore?.credentials,
  });
  for (const [name, kind] of Object.entries(kinds)) {
    if (kind.inspect !== 'none') resources.push([`kinds.${name}.inspect`, kind.inspect]);
  }
  return resources.flatMap(([name, resource]) => {
    const own = resource?.env?.region ?? region;
    if (own === region || Token.isUnresolved(own)) return [];
    return [`${name} must be in the stack's region, ${region}; received one in ${own}`];
  });
}

/** AWS would refuse some of these at deployment, and the others only at the first upload. */
export function faultsOfRegion(settings: Settings, region: string): string[] {
  if (Token.isUnresolved(region)) return [];
  const faults = faultsOfResources(settings, region);
  if (region.startsWith('cn-') && !settings.userPool && !settings.jwtIssuer && !settings.authorizer) {
    faults.push(`jwtIssuer or authorizer must be set, since ${region} has no Cognito user pools`);
  }
  if (isChinaOrGovCloud(region) && needsDistribution(settings)) {
    faults.push(`a public kind needs publicBaseUrl, since ${region} has no CloudFront with origin access control`);
  }
  return faults;
}
