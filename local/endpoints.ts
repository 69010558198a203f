import { type Endpoint, type ListenOptions, listen } from './listen.js';
import type { Deployment, Resource } from './template/deployment.js';
import { readHttpApis } from './template/instances.js';

const LAST_PORT = 65_535;
/** How far each port lies after the first. */
const OFFSETS = { api: 0, control: 1, s3: 2, aws: 3, others: 4 };

/** The ports of a local stack. They stay open while it reloads. */
export interface Ports {
  api: Endpoint;
  control: Endpoint;
  s3: Endpoint;
  /** Stands for the bucket's dual-stack name. Only signed requests name it, so any free port will do. */
  s3Alternate: Endpoint;
  aws: Endpoint;
  at(offset: number): Promise<Endpoint>;
  all(): Endpoint[];
}

/** The ports, with the resources that answer on them. */
export interface Endpoints extends Ports {
  /** That of an HTTP API, a distribution or a web function's endpoint. */
  of(resource: Resource): Endpoint;
  /** Points each of their public URLs, custom domains included, at its local port. */
  localize(text: string): string;
}

/** Opens the ports in a row from `firstPort`, or any free ones for 0. `opened` hears of each, to close it later. */
export async function openPorts(
  firstPort: number,
  options: ListenOptions,
  opened: (endpoint: Endpoint) => void,
): Promise<Ports> {
  const highest = LAST_PORT - OFFSETS.aws;
  if (!Number.isInteger(firstPort) || firstPort < 0 || firstPort > highest) {
    throw new RangeError(`The port must be a whole number from 0 to ${highest}, but got ${firstPort}`);
  }
  const byOffset = new Map<number, Endpoint>();

  async function open(port: number): Promise<Endpoint> {
    const endpoint = await listen(port, options);
    opened(endpoint);
    return endpoint;
  }

  async function at(offset: number): Promise<Endpoint> {
    const endpoint = byOffset.get(offset) ?? (await open(firstPort && firstPort + offset));
    byOffset.set(offset, endpoint);
    return endpoint;
  }

  const [api, control] = [await at(OFFSETS.api), await at(OFFSETS.control)];
  const [s3, aws, s3Alternate] = [await at(OFFSETS.s3), await at(OFFSETS.aws), await open(0)];
  return { api, control, s3, s3Alternate, aws, at, all: () => [...byOffset.values(), s3Alternate] };
}

function hostsOf({ ref, attributes, props }: Resource, deployment: Deployment): string[] {
  const mapped = deployment
    .all<{ ApiId: string; DomainName: string; ApiMappingKey?: string }>('AWS::ApiGatewayV2::ApiMapping')
    .filter((mapping) => mapping.props.ApiId === ref)
    .map((mapping) => [mapping.props.DomainName, mapping.props.ApiMappingKey].filter(Boolean).join('/'));
  const aliases = (props as { DistributionConfig?: { Aliases?: string[] } }).DistributionConfig?.Aliases ?? [];
  return [attributes.DomainName ?? '', ...mapped, ...aliases];
}

/** Further APIs come first. Distributions and web functions then take turns, so adding one does not move the other. */
export async function assignPorts(ports: Ports, deployment: Deployment): Promise<Endpoints> {
  const [mainApi, ...otherApis] = readHttpApis(deployment);
  if (!mainApi) throw new Error('The stack has no HTTP API to serve');
  const assigned = new Map<Resource, Endpoint>([[mainApi, ports.api]]);
  for (const [index, api] of otherApis.entries()) assigned.set(api, await ports.at(OFFSETS.others + index));
  for (const [turn, type] of ['AWS::CloudFront::Distribution', 'AWS::Lambda::WebFunctionEndpoint'].entries()) {
    for (const [index, resource] of deployment.all(type).entries()) {
      assigned.set(resource, await ports.at(OFFSETS.others + otherApis.length + 2 * index + turn));
    }
  }
  const aliases = [...assigned]
    .flatMap(([resource, { url }]) => hostsOf(resource, deployment).map((host) => ({ host, url })))
    .sort((left, right) => right.host.length - left.host.length);
  return {
    ...ports,
    of: (resource) => assigned.get(resource) as Endpoint,
    localize: (text) => aliases.reduce((result, { host, url }) => result.replaceAll(`https://${host}`, url), text),
  };
}
