import { Duration, RemovalPolicy, Size, Token } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { DIALECTS } from '../../protocol/backend.js';
import type { DirectUploadsProps } from '../props.js';
import type { UploadKind } from '../upload-kind.js';

export const DEFAULTS = {
  maxFileSize: Size.gibibytes(100),
  minFileSize: Size.bytes(0),
  requireChecksum: false,
  requireSize: false,
  createsPerMinute: 10_000,
  ownersMayClaim: true,
  uploadExpiry: Duration.days(3),
  urlExpiry: Duration.minutes(15),
  sweepInterval: Duration.minutes(15),
  ownerClaim: 'sub',
  tickets: true,
  protocols: DIALECTS,
  streaming: false,
  allowedOrigins: ['*'],
  // The account quota of the regions where it is lowest.
  throttleRate: 2500,
  throttleBurst: 1250,
  inlineTypes: [],
  tmpPrefix: 'tmp/',
  filesPrefix: 'files/',
  transferAcceleration: false,
  // Unlike RETAIN, it keeps nothing of a first deploy that failed.
  removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  events: true,
  metrics: true,
  dashboard: false,
  logRetention: RetentionDays.THREE_MONTHS,
} satisfies DirectUploadsProps;

const DEFAULT_PUBLIC_PREFIX = 'public/';

type StackSettings = Omit<DirectUploadsProps, 'kinds'> & Required<Pick<DirectUploadsProps, keyof typeof DEFAULTS>>;

/** The stack's settings for a file, or a kind's with the stack's filled in. */
export type FileSettings = Pick<StackSettings, Exclude<keyof UploadKind, 'visibility'>> &
  Pick<UploadKind, 'visibility'>;

/** The props, with defaults filled in and each value in its one spelling. `publicPrefix` is missing while unused. */
export type Settings = StackSettings & { readonly kinds?: Readonly<Record<string, FileSettings>> };

export const withoutEndSlash = (text: string): string => text.replace(/\/+$/, '');

function respelled(values: readonly string[], respell: (value: string) => string): string[] {
  return [...new Set(values.map((value) => (Token.isUnresolved(value) ? value : respell(value))))];
}

const lowerCase = (rule: string): string => rule.toLowerCase();

/** As browsers send it: in lower case, with no slash and no default port. */
const asOrigin = (origin: string): string => (origin.endsWith('*') ? origin : new URL(origin).origin);

const asFolder = (prefix: string): string => `${withoutEndSlash(prefix)}/`;

const withoutUndefined = <T extends object>(values: T): T =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;

function resolveFileSettings(stack: StackSettings, kind: UploadKind = {}): FileSettings {
  const { allowedTypes, unclaimedExpiry, inspect, ...file } = { ...stack, ...withoutUndefined(kind) };
  return {
    minFileSize: file.minFileSize,
    maxFileSize: file.maxFileSize,
    requireChecksum: file.requireChecksum,
    cacheControl: file.cacheControl,
    visibility: kind.visibility,
    allowedTypes: allowedTypes === 'any' ? undefined : allowedTypes && respelled(allowedTypes, lowerCase),
    inlineTypes: respelled(file.inlineTypes, lowerCase),
    unclaimedExpiry: unclaimedExpiry === 'never' ? undefined : unclaimedExpiry,
    inspect: inspect === 'none' ? undefined : inspect,
  };
}

const hasPublicKind = ({ kinds = {} }: DirectUploadsProps): boolean =>
  Object.values(kinds).some(({ visibility }) => visibility === 'public');

export const needsDistribution = (settings: Settings): boolean => hasPublicKind(settings) && !settings.publicBaseUrl;

/** Each distinct `inspect` function, the stack's and the kinds'. */
export function inspectFunctionsOf(settings: Settings): IFunction[] {
  const all = [settings, ...Object.values(settings.kinds ?? {})].flatMap(({ inspect }) => inspect ?? []);
  return [...new Map(all.map((inspect) => [inspect.functionArn, inspect])).values()];
}

/** The prefixes of verified files. */
export const readyPrefixesOf = ({ filesPrefix, publicPrefix }: Settings): string[] =>
  publicPrefix ? [filesPrefix, publicPrefix] : [filesPrefix];

/** Expects props that are each valid. */
export function resolveSettings(props: DirectUploadsProps): Settings {
  const { kinds, ...stack } = { ...DEFAULTS, ...withoutUndefined(props) };
  const publicPrefix = stack.publicPrefix ?? (hasPublicKind(props) ? DEFAULT_PUBLIC_PREFIX : undefined);
  return {
    ...stack,
    ...resolveFileSettings(stack),
    kinds:
      kinds &&
      Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, resolveFileSettings(stack, kind)])),
    allowedOrigins: stack.allowedOrigins.includes('*') ? ['*'] : respelled(stack.allowedOrigins, asOrigin),
    publicBaseUrl: stack.publicBaseUrl && withoutEndSlash(stack.publicBaseUrl),
    tmpPrefix: asFolder(stack.tmpPrefix),
    filesPrefix: asFolder(stack.filesPrefix),
    publicPrefix: publicPrefix && asFolder(publicPrefix),
  };
}
