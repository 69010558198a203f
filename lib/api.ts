import { Duration, Fn, Stack, Token } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  CfnAuthorizer,
  CfnIntegration,
  CfnRoute,
  CorsHttpMethod,
  DomainName,
  HttpApi,
  HttpIntegrationType,
  type HttpMethod,
  HttpRoute,
  HttpRouteIntegration,
  type HttpRouteIntegrationConfig,
  HttpRouteKey,
  type HttpStage,
  type IHttpRouteAuthorizer,
  LogGroupLogDestination,
  PayloadFormatVersion,
} from 'aws-cdk-lib/aws-apigatewayv2';
import { ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct, IConstruct } from 'constructs';
import { EXPOSED_HEADERS, OPEN_ROUTES, OWNER_ONLY_ROUTES, ROUTES, TICKET_PREFIX } from '../protocol/routes.js';
import { acknowledge } from './acknowledge.js';
import type { UploadFunctions } from './functions.js';
import { createLogGroup } from './logs.js';
import type { Settings } from './settings/resolve.js';

/** To a browser, the wildcard never stands for Authorization, and in a request with credentials for nothing at all. */
const ALLOWED_HEADERS = [
  '*',
  'Authorization',
  'Cache-Control',
  'Content-Disposition',
  'Content-MD5',
  'Content-Type',
  'Tus-Resumable',
  'Upload-Checksum',
  'Upload-Concat',
  'Upload-Defer-Length',
  'Upload-Length',
  'Upload-Metadata',
  'Upload-Offset',
  'Uppy-Auth-Token',
  'Uppy-Versions',
  'X-CSRF-Token',
  'X-HTTP-Method-Override',
  'X-Request-ID',
  'X-Requested-With',
  'X-XSRF-Token',
];

/** The route key stands in for the path, which can hold a ticket's secret. */
const ACCESS_LOG_FIELDS = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  ip: '$context.identity.sourceIp',
  route: '$context.routeKey',
  status: '$context.status',
  latencyMs: '$context.responseLatency',
  gatewayError: '$context.error.responseType',
};

const MAX_API_NAME_LENGTH = 128;

/** No wildcard, and no value that could turn out to be `*` at deployment, which API Gateway would then refuse. */
const namesOneSite = (origin: string): boolean => /^https?:\/\/[^*]+$/.test(origin);

export interface Gateway {
  api: HttpApi;
  stage: HttpStage;
  domain?: DomainName;
  url: string;
}

/**
 * Each log group outside `/aws/vendedlogs/` is added to a policy of the account, and once that is full no stage can
 * be created. The stack's unique id keeps the name apart from a group that an earlier stack left behind.
 */
function createAccessLogs(scope: Construct, settings: Settings): LogGroup {
  // Stacks of the first release wrote their access logs here, and would lose them if it left the template.
  createLogGroup(scope, 'AccessLogs', settings);
  const stackUuid = Fn.select(2, Fn.split('/', Stack.of(scope).stackId));
  const name = `/aws/vendedlogs/direct-uploads/${stackUuid}/${scope.node.addr.slice(-8)}`;
  return createLogGroup(scope, 'VendedAccessLogs', settings, name);
}

/** The API without its routes: the functions need its address before the routes can point at them. */
export function createApi(scope: Construct, settings: Settings, name: string): Gateway {
  const { ANY, ...methods } = CorsHttpMethod;
  const api = new HttpApi(scope, 'Api', {
    apiName: Token.isUnresolved(name) ? name : name.slice(-MAX_API_NAME_LENGTH),
    createDefaultStage: false,
    corsPreflight: {
      allowOrigins: [...settings.allowedOrigins],
      allowCredentials: settings.allowedOrigins.every(namesOneSite) || undefined,
      allowMethods: Object.values(methods),
      allowHeaders: ALLOWED_HEADERS,
      exposeHeaders: [...EXPOSED_HEADERS],
      maxAge: Duration.days(1),
    },
  });
  const { domainName, certificate } = settings;
  const domain = domainName && certificate ? new DomainName(scope, 'Domain', { domainName, certificate }) : undefined;
  const stage = api.addStage('DefaultStage', {
    autoDeploy: true,
    throttle: { rateLimit: settings.throttleRate, burstLimit: settings.throttleBurst },
    domainMapping: domain && { domainName: domain },
    accessLogSettings: {
      destination: new LogGroupLogDestination(createAccessLogs(scope, settings)),
      format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG_FIELDS)),
    },
  });
  return { api, stage, domain, url: domain ? `https://${domainName}` : api.apiEndpoint };
}

/** Unlike CDK's `HttpLambdaIntegration`, it adds no permission of its own and does not search the stack per route. */
class FunctionIntegration extends HttpRouteIntegration {
  constructor(private readonly handler: IFunction) {
    super('Integration');
  }

  bind(): HttpRouteIntegrationConfig {
    return {
      type: HttpIntegrationType.AWS_PROXY,
      uri: this.handler.functionArn,
      payloadFormatVersion: PayloadFormatVersion.VERSION_2_0,
    };
  }
}

/** Changes to one API that run at the same time can fail with "concurrent modification", so each waits for the last. */
function createOneAtATime({ api, stage }: Gateway): void {
  const all = api.node.findAll();
  const targets = all.filter((child) => child instanceof CfnIntegration || child instanceof CfnAuthorizer);
  const routes = all.filter((child) => child instanceof CfnRoute);
  const ordered: IConstruct[] = [...targets, ...routes];
  for (const [index, earlier] of ordered.entries()) ordered[index + 1]?.node.addDependency(earlier);
  // A stage that came first would deploy after each new route.
  stage.node.defaultChild?.node.addDependency(...routes);
}

export function addRoutes(
  gateway: Gateway,
  functions: UploadFunctions,
  authorizer: IHttpRouteAuthorizer,
  { tickets }: Settings,
): void {
  const { api } = gateway;
  const sourceArn = Stack.of(api).formatArn({ service: 'execute-api', resource: api.apiId, resourceName: '*' });
  for (const id of Object.keys(ROUTES) as (keyof typeof ROUTES)[]) {
    const handler = functions[id];
    if (!handler) continue;
    handler.addPermission('ApiPermission', { principal: new ServicePrincipal('apigateway.amazonaws.com'), sourceArn });
    const integration = new FunctionIntegration(handler);

    for (const key of ROUTES[id]) {
      const [method, path] = key.split(' ') as [HttpMethod, string];
      const addRoute = (prefix: string, openBecause?: string): void => {
        const route = new HttpRoute(api, `${method}${prefix}${path}`, {
          httpApi: api,
          routeKey: HttpRouteKey.with(prefix + path, method),
          integration,
          authorizer: openBecause ? undefined : authorizer,
        });
        if (openBecause) acknowledge(route, { APIG4: openBecause });
      };
      addRoute('', OPEN_ROUTES.includes(key) ? 'It tells only which tus extensions are served.' : undefined);
      if (tickets && !OWNER_ONLY_ROUTES.includes(key)) {
        addRoute(TICKET_PREFIX, 'The function checks the ticket in the path, which stands in for a token.');
      }
    }
  }
  createOneAtATime(gateway);
}
