import { RemovalPolicy } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { DIALECTS } from '../../protocol/backend.js';
import { GiB, MAX_OBJECT_SIZE, MiB } from '../../protocol/limits.js';
import { matchesType, SAFE_INLINE_TYPES, TYPE_RULE } from '../../protocol/type-rules.js';
import type { DirectUploadsProps } from '../props.js';
import type { UploadKind } from '../upload-kind.js';
import {
  count,
  flag,
  lambdaFunction,
  list,
  oneOf,
  orWord,
  record,
  size,
  text,
  time,
  unsetBy,
  type ValueType,
} from './value-types.js';

const matching = (pattern: RegExp, also: (value: string) => boolean): { test(value: string): boolean } => ({
  test: (value) => pattern.test(value) && also(value),
});

const baseUrl = text(
  'an http or https URL with no query, such as https://files.example.com',
  matching(/^https?:\/\/[^\s/?#@]+(?:\/[^\s?#]*)?$/, URL.canParse),
);
const origin = text(
  'origins such as https://app.example.com, with no path and no wildcard in the host',
  matching(/^(?:\*|https?:\/\/(?:\*|[^\s/?#@*]+\/?))$/i, (value) => value.endsWith('*') || URL.canParse(value)),
);
const typeRule = text('rules such as image/*, application/pdf or .nii.gz', {
  test: (rule) => TYPE_RULE.test(rule.toLowerCase()),
});
const inlineRule = text(`rules, such as image/*, that each match one of ${SAFE_INLINE_TYPES.join(', ')}`, {
  test: (rule) => SAFE_INLINE_TYPES.some((type) => matchesType(rule.toLowerCase(), type)),
});
const prefix = text(
  'a folder such as uploads/tmp/, of at most 100 letters, digits, dots, dashes, underscores and slashes',
  /^(?=.{1,100}$)[\w-][\w.-]*(?:\/[\w-][\w.-]*)*\/?$/,
);
const protocol: ValueType = {
  ...oneOf(Object.fromEntries(DIALECTS.map((name) => [name, name]))),
  allowed: DIALECTS.join(', '),
};

const retentionDays = Object.values(RetentionDays).filter((days) => typeof days === 'number');
const retention = oneOf(
  Object.fromEntries(retentionDays.map((days) => [days === RetentionDays.INFINITE ? 'forever' : `${days}d`, days])),
);

/** The props that a context value of the same name can give. */
export const SETTINGS = {
  maxFileSize: size(1, MAX_OBJECT_SIZE),
  minFileSize: size(0, MAX_OBJECT_SIZE),
  allowedTypes: unsetBy(['any', '*', '*/*'], list(typeRule, 1)),
  requireChecksum: flag,
  requireSize: flag,
  quota: unsetBy(['none'], size(0, Number.MAX_SAFE_INTEGER)),
  createsPerMinute: count(0, 1_000_000_000),
  kinds: unsetBy(['none'], record('an object with one or more kinds, such as {"avatar":{"maxFileSize":"5MB"}}')),
  defaultKind: text('the name of a kind', /./),
  ownersMayClaim: flag,
  uploadExpiry: time('1s', '365d'),
  urlExpiry: time('1s', '1h'),
  unclaimedExpiry: unsetBy(['never', 'none'], time('1s', '365d')),
  sweepInterval: time('1m', '1d', 'minutes'),
  jwtIssuer: text('an https URL, exactly as the iss claim has it', matching(/^https:\/\/[^\s?#]+$/, URL.canParse)),
  jwtAudience: list(text('audiences or client ids', /^\S+$/), 1),
  ownerClaim: text('the name of a claim, such as sub', /^\S+$/),
  tickets: flag,
  protocols: list(protocol, 0),
  streaming: flag,
  allowedOrigins: unsetBy(['any'], list(origin, 1)),
  throttleRate: count(1, 1_000_000),
  throttleBurst: count(1, 1_000_000),
  domainName: text('a lower-case host name, such as uploads.example.com', /^(?:[a-z\d][a-z\d-]*\.)+[a-z][a-z\d-]+$/),
  // S3 keeps 2 KB of such headers with an object, most of which its name and type can take.
  cacheControl: text(
    'a header value of at most 500 ASCII characters, such as "private, max-age=3600"',
    /^[!-~][ -~]{0,499}$/,
  ),
  inlineTypes: list(inlineRule, 0),
  publicBaseUrl: unsetBy(['none'], baseUrl),
  tmpPrefix: prefix,
  filesPrefix: prefix,
  publicPrefix: prefix,
  transferAcceleration: flag,
  removalPolicy: oneOf({
    retain: RemovalPolicy.RETAIN,
    destroy: RemovalPolicy.DESTROY,
    'retain-on-update-or-delete': RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  }),
  events: flag,
  metrics: flag,
  dashboard: flag,
  logRetention: retention,
  maxMemory: unsetBy(['none'], size(128 * MiB, 10 * GiB, '512MiB')),
  completionConcurrency: count(2, 1000),
} satisfies Partial<Record<keyof DirectUploadsProps, ValueType>>;

const arn = (service: string, resource: string, pattern: string): ValueType =>
  text(
    `an ARN such as arn:aws:${service}:us-east-1:111122223333:${resource}`,
    new RegExp(`^arn:[a-z-]+:${service}:[a-z\\d-]+:\\d{12}:${pattern}$`),
  );

const functionArn = arn('lambda', 'function:NAME', 'function:[\\w-]+(?::[\\w$-]+)?');

/** Context values that name an existing resource, where the prop is a construct. */
export const REFERENCES = {
  bucketName: text('the name of a bucket, such as my-uploads', /^[a-z\d][a-z\d.-]{1,61}[a-z\d]$/),
  kmsKeyArn: arn('kms', 'key/ID', 'key/[\\w-]+'),
  eventBusName: text('the name of an event bus', /^[\w./-]{1,256}$/),
  userPoolId: text('a user pool id, such as us-east-1_AbCdEf123', /^[a-z\d-]+_[A-Za-z\d]+$/),
  userPoolClientId: text('the id of a user pool client', /^[\w+]+$/),
  policyFunctionArn: functionArn,
  inspectFunctionArn: functionArn,
  certificateArn: arn('acm', 'certificate/ID', 'certificate/[\\w-]+'),
  s3Endpoint: baseUrl,
  s3Region: text('a region name, such as us-east-1', /^[\w-]+$/),
  s3SecretName: text('the name of a secret in Secrets Manager', /^[\w/+=.@-]{1,512}$/),
} satisfies Record<string, ValueType>;

const KIND_SETTINGS = {
  allowedTypes: orWord('any', SETTINGS.allowedTypes),
  minFileSize: SETTINGS.minFileSize,
  maxFileSize: SETTINGS.maxFileSize,
  requireChecksum: SETTINGS.requireChecksum,
  unclaimedExpiry: orWord('never', SETTINGS.unclaimedExpiry),
  inlineTypes: SETTINGS.inlineTypes,
  cacheControl: SETTINGS.cacheControl,
  visibility: oneOf({ private: 'private', public: 'public' }),
};

/** What a kind may set, as a prop and as context. */
export const KIND_PROPS: Record<keyof UploadKind, ValueType> = {
  ...KIND_SETTINGS,
  inspect: orWord('none', lambdaFunction),
};
export const KIND_CONTEXT: Record<string, ValueType> = {
  ...KIND_SETTINGS,
  inspectFunctionArn: orWord('none', functionArn),
};

/** Every context key that the ready-made stack reads. */
export const SETTING_NAMES: readonly string[] = Object.keys({ ...SETTINGS, ...REFERENCES });
