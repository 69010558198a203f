import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Deployment } from '../template/deployment.js';

export interface Behavior {
  PathPattern?: string;
  TargetOriginId: string;
  CachePolicyId?: string;
  ResponseHeadersPolicyId?: string;
}

interface Ttls {
  MinTTL: number;
  DefaultTTL: number;
  MaxTTL: number;
}

type Overriding<T = object> = T & { Override: boolean };

interface HeadersPolicy {
  SecurityHeadersConfig?: {
    ContentTypeOptions?: Overriding;
    ContentSecurityPolicy?: Overriding<{ ContentSecurityPolicy: string }>;
    FrameOptions?: Overriding<{ FrameOption: string }>;
    ReferrerPolicy?: Overriding<{ ReferrerPolicy: string }>;
  };
  CorsConfig?: {
    AccessControlAllowOrigins: { Items: string[] };
    AccessControlExposeHeaders?: { Items: string[] };
    AccessControlAllowCredentials: boolean;
    OriginOverride: boolean;
  };
  CustomHeadersConfig?: { Items: Overriding<{ Header: string; Value: string }>[] };
  RemoveHeadersConfig?: { Items: { Header: string }[] };
}

/** AWS's managed policies. */
const CACHING_OPTIMIZED: Ttls = { MinTTL: 1, DefaultTTL: 86_400, MaxTTL: 31_536_000 };
const CACHING_DISABLED_ID = '4135ea2d-6df8-44a3-9df3-4b5a84be39ad';

/** Gives how long an object is cached, in seconds, from its Cache-Control. */
export function readCachePolicy({ CachePolicyId }: Behavior, deployment: Deployment): (cacheControl: string) => number {
  if (CachePolicyId === CACHING_DISABLED_ID) return () => 0;
  const { MinTTL, DefaultTTL, MaxTTL } =
    deployment.all<{ CachePolicyConfig: Ttls }>('AWS::CloudFront::CachePolicy').find(({ ref }) => ref === CachePolicyId)
      ?.props.CachePolicyConfig ?? CACHING_OPTIMIZED;
  return (cacheControl): number => {
    if (/\b(no-store|no-cache|private)\b/i.test(cacheControl)) return MinTTL;
    const asked = (/\bs-maxage=(\d+)/i.exec(cacheControl) ?? /\bmax-age=(\d+)/i.exec(cacheControl))?.[1];
    return Math.max(MinTTL, Math.min(MaxTTL, Number(asked ?? DefaultTTL)));
  };
}

type Addition = [name: string, value: string | undefined, overrides: boolean | undefined];

function corsAdditions({ CorsConfig: cors }: HeadersPolicy, origin: string | undefined): Addition[] {
  const origins = cors?.AccessControlAllowOrigins.Items ?? [];
  const allowed = origin && ['*', origin].find((candidate) => origins.includes(candidate));
  if (!cors || !allowed) return [];
  return [
    ['access-control-allow-origin', allowed, cors.OriginOverride],
    ['access-control-expose-headers', cors.AccessControlExposeHeaders?.Items.join(','), cors.OriginOverride],
    ['access-control-allow-credentials', cors.AccessControlAllowCredentials ? 'true' : undefined, cors.OriginOverride],
  ];
}

/** Gives the headers of an answer, from those of its object. */
export function readHeadersPolicy(
  { ResponseHeadersPolicyId }: Behavior,
  deployment: Deployment,
): (request: IncomingMessage, headers: OutgoingHttpHeaders) => OutgoingHttpHeaders {
  const policy =
    deployment
      .all<{ ResponseHeadersPolicyConfig: HeadersPolicy }>('AWS::CloudFront::ResponseHeadersPolicy')
      .find(({ ref }) => ref === ResponseHeadersPolicyId)?.props.ResponseHeadersPolicyConfig ?? {};
  const { ContentTypeOptions, ContentSecurityPolicy, FrameOptions, ReferrerPolicy } =
    policy.SecurityHeadersConfig ?? {};
  const always: Addition[] = [
    ['x-content-type-options', ContentTypeOptions && 'nosniff', ContentTypeOptions?.Override],
    ['content-security-policy', ContentSecurityPolicy?.ContentSecurityPolicy, ContentSecurityPolicy?.Override],
    ['x-frame-options', FrameOptions?.FrameOption, FrameOptions?.Override],
    ['referrer-policy', ReferrerPolicy?.ReferrerPolicy, ReferrerPolicy?.Override],
    ...(policy.CustomHeadersConfig?.Items ?? []).map((item): Addition => [item.Header, item.Value, item.Override]),
  ];
  return (request, fromOrigin): OutgoingHttpHeaders => {
    const headers = { ...fromOrigin };
    for (const { Header } of policy.RemoveHeadersConfig?.Items ?? []) delete headers[Header.toLowerCase()];
    for (const [name, value, overrides] of [...always, ...corsAdditions(policy, request.headers.origin)]) {
      if (value && (overrides || !(name.toLowerCase() in headers))) headers[name.toLowerCase()] = value;
    }
    return headers;
  };
}
