import { messageOf } from '../http.js';
import type { Runtime } from '../runtime.js';
import type { Resource } from '../template/deployment.js';
import { readHttpApis } from '../template/instances.js';
import {
  type Authorize,
  type AuthorizerProps,
  type CallFunction,
  jwtAuthorizer,
  lambdaAuthorizer,
} from './authorizers.js';
import type { Tokens } from './tokens.js';

const MAX_TIMEOUT_MS = 30_000;

interface RouteProps {
  ApiId: string;
  RouteKey: string;
  Target?: string;
  AuthorizationType?: string;
  AuthorizerId?: string;
  AuthorizationScopes?: string[];
}

interface IntegrationProps {
  IntegrationUri?: string;
  PayloadFormatVersion?: string;
  TimeoutInMillis?: number;
}

interface Throttling {
  ThrottlingRateLimit?: number;
  ThrottlingBurstLimit?: number;
}

interface StageProps {
  ApiId: string;
  DefaultRouteSettings?: Throttling;
  RouteSettings?: Record<string, Throttling>;
}

export interface Route {
  key: string;
  functionUri: string;
  timeoutMs: number;
  authorize?: Authorize;
  /** False when the stage's throttling refuses one more request. */
  admit(): boolean;
}

/** The defaults are an account's. */
function tokenBucket({
  ThrottlingRateLimit: rate = 10_000,
  ThrottlingBurstLimit: burst = 5000,
}: Throttling): () => boolean {
  let tokens = burst;
  let filledAt = performance.now();
  return (): boolean => {
    const now = performance.now();
    tokens = Math.min(burst, tokens + ((now - filledAt) * rate) / 1000);
    filledAt = now;
    if (tokens < 1) return false;
    tokens -= 1;
    return true;
  };
}

/** A route of one of the owner's other APIs that cannot run here. */
interface UnsupportedRoute {
  key: string;
  fault: string;
}

/** Throws for a route of the main API that cannot run here, rather than serve it wrongly or leave it open. */
export function readRoutes(
  { deployment, notice }: Runtime,
  api: Resource,
  tokens: Tokens,
  call: CallFunction,
): (Route | UnsupportedRoute)[] {
  const integrations = deployment.all<IntegrationProps>('AWS::ApiGatewayV2::Integration');
  const authorizers = deployment.all<AuthorizerProps>('AWS::ApiGatewayV2::Authorizer');
  const stage = deployment.all<StageProps>('AWS::ApiGatewayV2::Stage').find(({ props }) => props.ApiId === api.ref);

  function authorizerOf(route: RouteProps): Authorize | undefined {
    const { AuthorizationType: type = 'NONE', AuthorizationScopes: scopes = [] } = route;
    if (type === 'NONE') return undefined;
    const authorizer = authorizers.find(({ ref }) => ref === route.AuthorizerId);
    const { JwtConfiguration: jwt, IdentitySource: [source = ''] = [] } = authorizer?.props ?? {};
    if (jwt) return jwtAuthorizer(tokens, jwt, source, scopes);
    if (authorizer?.props.AuthorizerPayloadFormatVersion === '2.0') {
      return lambdaAuthorizer(authorizer, `${api.arn}/authorizers/${authorizer.ref}`, call);
    }
    throw new Error(
      `The ${type} authorizer of ${route.RouteKey} cannot run locally: only the stack's own JWT authorizers and Lambda authorizers with payload format 2.0 can`,
    );
  }

  function toRoute(route: RouteProps): Route {
    const integration = integrations.find(({ ref }) => route.Target === `integrations/${ref}`)?.props;
    if (integration?.PayloadFormatVersion !== '2.0' || !integration.IntegrationUri) {
      throw new Error(`${route.RouteKey} cannot run locally: only Lambda integrations with payload format 2.0 can`);
    }
    return {
      key: route.RouteKey,
      functionUri: integration.IntegrationUri,
      timeoutMs: integration.TimeoutInMillis ?? MAX_TIMEOUT_MS,
      authorize: authorizerOf(route),
      admit: tokenBucket({ ...stage?.props.DefaultRouteSettings, ...stage?.props.RouteSettings?.[route.RouteKey] }),
    };
  }

  return deployment
    .all<RouteProps>('AWS::ApiGatewayV2::Route')
    .filter(({ props }) => props.ApiId === api.ref)
    .map(({ props }) => {
      try {
        return toRoute(props);
      } catch (error) {
        if (api === readHttpApis(deployment)[0]) throw error;
        notice(`${api.path}: ${messageOf(error)}`);
        return { key: props.RouteKey, fault: messageOf(error) };
      }
    });
}
