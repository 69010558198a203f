import { CONFIG_VARIABLE, type ServiceConfig } from '../../protocol/deployment.js';
import type { Deployment, Resource } from './deployment.js';

export function configIn(variables: Record<string, string> | undefined): ServiceConfig | undefined {
  const text = variables?.[CONFIG_VARIABLE];
  return text === undefined ? undefined : JSON.parse(text);
}

/** The config of each `DirectUploads` construct in the stack. It names imported resources too. */
export function readInstances(deployment: Deployment): ServiceConfig[] {
  const configs = deployment
    .all<{ Environment?: { Variables?: Record<string, string> } }>('AWS::Lambda::Function')
    .flatMap(({ props }) => configIn(props.Environment?.Variables) ?? []);
  return configs.filter((config, at) => configs.findIndex(({ table }) => table === config.table) === at);
}

/** The upload service's API comes first. */
export function readHttpApis<Props>(deployment: Deployment): Resource<Props>[] {
  const routes = deployment.all<{ ApiId: string; RouteKey: string }>('AWS::ApiGatewayV2::Route');
  const mainId = routes.find(({ props }) => props.RouteKey === 'POST /uploads/{id}/complete')?.props.ApiId;
  return deployment
    .all<Props & { ProtocolType?: string }>('AWS::ApiGatewayV2::Api')
    .filter(({ props }) => props.ProtocolType === 'HTTP')
    .sort((left, right) => Number(right.ref === mainId) - Number(left.ref === mainId));
}
