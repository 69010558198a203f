import { Token } from 'aws-cdk-lib';
import { HttpNoneAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import type { DirectUploadsProps } from '../props.js';
import { faultsOfValue, misspellings } from './faults.js';
import { faultsOfKindProps, faultsOfTokens } from './kinds.js';
import { faultsOfRegion } from './regions.js';
import { type FileSettings, needsDistribution, resolveSettings, type Settings } from './resolve.js';
import { REFERENCES, SETTINGS } from './rules.js';
import { lambdaFunction } from './value-types.js';

type Name = keyof DirectUploadsProps;

const PROP_TYPES = { ...SETTINGS, policy: lambdaFunction, inspect: lambdaFunction };

/** The issuer of a Cognito user pool, in its original or its updated form. */
const POOL_ISSUER = /^https:\/\/(?:issuer-)?cognito-idp\.[^/]+\/([^/]+)$/;

const PREFIX_PAIRS = [
  ['tmpPrefix', 'filesPrefix'],
  ['publicPrefix', 'tmpPrefix'],
  ['publicPrefix', 'filesPrefix'],
] as const;

const NEEDS: [Name, Name][] = [
  ['jwtAudience', 'jwtIssuer'],
  ['userPoolClients', 'userPool'],
  ['defaultKind', 'kinds'],
  ['domainName', 'certificate'],
  ['certificate', 'domainName'],
];

const EXCLUDES: [Name, Name][] = [
  ['userPool', 'authorizer'],
  ['jwtIssuer', 'authorizer'],
  ['bucket', 'compatibleStore'],
  ['transferAcceleration', 'compatibleStore'],
];

export const overlap = (a?: string, b?: string): boolean => Boolean(a && b && (a.startsWith(b) || b.startsWith(a)));

function isIssuerOfPool({ jwtIssuer = '', userPool }: Settings): boolean {
  const poolId = POOL_ISSUER.exec(jwtIssuer)?.[1];
  return poolId !== undefined && (poolId === userPool?.userPoolId || Token.isUnresolved(poolId + userPool?.userPoolId));
}

/** Notes `fault` if `isWrong`, unless one of `names` is at fault by itself and needs no second complaint. */
type Check = (names: Name[], isWrong: unknown, fault: string) => void;

function checkFeatures(settings: Settings, check: Check): void {
  for (const [a, b] of NEEDS) check([a, b], settings[a] && !settings[b], `${a} needs ${b}, which is not set`);
  for (const [a, b] of EXCLUDES) check([a, b], settings[a] && settings[b], `${a} and ${b} cannot both be set`);
  const { jwtIssuer, jwtAudience, userPool } = settings;
  check(['jwtAudience'], jwtIssuer && !jwtAudience && !userPool, 'jwtIssuer needs jwtAudience, which is not set');
  check(
    [],
    jwtIssuer && userPool && !isIssuerOfPool(settings),
    "userPool and jwtIssuer cannot both be set, unless that is the pool's own issuer, such as " +
      `https://issuer-cognito-idp.REGION.amazonaws.com/POOL_ID; received "${jwtIssuer}"`,
  );
  check(['events'], settings.eventBus && !settings.events, 'an event bus is set, but events is false');
  const { streaming, protocols, tickets } = settings;
  check([], streaming && !lambda.WebFunction, 'streaming needs aws-cdk-lib 2.278.0 or newer, for lambda.WebFunction');
  check(
    ['protocols', 'tickets'],
    streaming && !protocols.includes('tus') && !(protocols.includes('form') && tickets),
    'streaming has nothing to serve: it needs the protocol tus, or form with tickets',
  );
  check(['metrics'], settings.dashboard && !settings.metrics, 'dashboard is true, but metrics is false');
  check([], settings.userPoolClients?.length === 0, 'userPoolClients must hold a client; received an empty list');
  check(
    [],
    settings.authorizer instanceof HttpNoneAuthorizer,
    'authorizer must name an owner; for guests, use tickets',
  );
  check(
    [],
    settings.transferAcceleration && /^[a-z\d-]+\./.test(settings.bucket?.bucketName ?? ''),
    `transferAcceleration needs a bucket with no dot in its name; received "${settings.bucket?.bucketName}"`,
  );
}

function checkFileRules(settings: Settings, check: Check): void {
  const { kinds = {}, defaultKind } = settings;
  const checkSizes = (path: string, { minFileSize, maxFileSize }: FileSettings): void => {
    const [min, max] = [minFileSize.toBytes(), maxFileSize.toBytes()];
    const fault = `${path}minFileSize must be at most ${path}maxFileSize, ${max} bytes; received ${min} bytes`;
    check(['minFileSize', 'maxFileSize'], min > max, fault);
  };
  checkSizes('', settings);
  for (const [name, kind] of Object.entries(kinds)) {
    const hasOwnSize = kind.minFileSize !== settings.minFileSize || kind.maxFileSize !== settings.maxFileSize;
    if (hasOwnSize) checkSizes(`kinds.${name}.`, kind);
  }
  check(
    [],
    settings.kinds && defaultKind && !Object.hasOwn(kinds, defaultKind),
    `defaultKind must be one of ${Object.keys(kinds).join(', ')}; received "${defaultKind}"`,
  );
}

function checkStorage(settings: Settings, check: Check): void {
  for (const [a, b] of PREFIX_PAIRS) {
    const fault = `${a} and ${b} must not overlap; received "${settings[a]}" and "${settings[b]}"`;
    check([a, b], overlap(settings[a], settings[b]), fault);
  }
  check(
    ['publicBaseUrl'],
    settings.compatibleStore && needsDistribution(settings),
    'a public kind in a compatible store needs publicBaseUrl, since CloudFront is given access only to S3',
  );
}

/** How the settings go together. `refused` names those that are at fault by themselves. */
function faultsBetween(settings: Settings, refused: ReadonlySet<string>): string[] {
  const faults = Object.entries(settings.kinds ?? {}).flatMap(([name, kind]) => faultsOfTokens(name, kind));
  const check: Check = (names, isWrong, fault) => {
    if (isWrong && !names.some((name) => refused.has(name))) faults.push(fault);
  };
  checkFeatures(settings, check);
  checkFileRules(settings, check);
  checkStorage(settings, check);
  return faults;
}

function faultsOfStore({ compatibleStore: store }: DirectUploadsProps): string[] {
  if (!store) return [];
  return [
    ...faultsOfValue('compatibleStore.endpoint', REFERENCES.s3Endpoint, store.endpoint ?? null),
    ...faultsOfValue('compatibleStore.bucketName', REFERENCES.bucketName, store.bucketName ?? null),
    ...faultsOfValue('compatibleStore.region', REFERENCES.s3Region, store.region),
  ];
}

/** `alreadyRefused` names props that are missing because their context value was at fault. */
export function faultsOfProps(
  props: DirectUploadsProps,
  region: string,
  alreadyRefused: readonly string[] = [],
): string[] {
  const faults = misspellings(Object.keys(props), [...Object.keys(SETTINGS), 'inspect']);
  const refused = new Set(alreadyRefused);
  for (const [name, type] of Object.entries(PROP_TYPES)) {
    const own = faultsOfValue(name, type, props[name as Name]);
    if (name === 'kinds' && props.kinds && own.length === 0) own.push(...faultsOfKindProps(props.kinds));
    if (own.length > 0) refused.add(name);
    faults.push(...own);
  }
  const settings = resolveSettings(Object.fromEntries(Object.entries(props).filter(([name]) => !refused.has(name))));
  return [...faults, ...faultsOfStore(props), ...faultsBetween(settings, refused), ...faultsOfRegion(settings, region)];
}
