import type { CORSRule, S3, S3ClientConfig, S3ServiceException } from '@aws-sdk/client-s3';
import { CONFIG_VARIABLE } from '../protocol/deployment.js';
import type { PolicyStatement } from './aws/types.js';
import { messageOf } from './http.js';
import type { CorsRule } from './s3/index.js';
import { configIn } from './template/instances.js';
import { SECRET_SUFFIX } from './template/names.js';
import type { S3Access } from './types.js';

const SECRET_NAME = 'local-external-s3';
const NO_VERSION_WARNING = 'AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED';
const RULE_ID = 'direct-uploads-local';

function unless(...statuses: number[]): (error: S3ServiceException) => undefined {
  return (error): undefined => {
    if (!statuses.includes(error.$metadata?.httpStatusCode ?? 0)) throw error;
  };
}

/** On Node 20, a new client warns of what later releases of the SDK will need, which is not our user's concern. */
async function quietClient(config: S3ClientConfig): Promise<S3> {
  const sdk = await import('@aws-sdk/client-s3');
  const wasSet = NO_VERSION_WARNING in process.env;
  process.env[NO_VERSION_WARNING] ??= 'true';
  try {
    return new sdk.S3(config);
  } finally {
    if (!wasSet) delete process.env[NO_VERSION_WARNING];
  }
}

/** Creates the bucket if it is missing, and adds the stack's CORS rules to any that it has. */
export async function prepareExternalBucket(access: S3Access, cors: CorsRule[]): Promise<void> {
  const { endpoint, region, bucket: Bucket, ...credentials } = access;
  const requestHandler = { connectionTimeout: 10_000, requestTimeout: 30_000, throwOnRequestTimeout: true };
  const s3 = await quietClient({ endpoint, region, credentials, requestHandler, forcePathStyle: true });
  // Garage answers with all of a rule's origins at once, which no browser accepts.
  const perOrigin = cors.flatMap((rule) =>
    rule.AllowedOrigins.map((origin) => ({ ...rule, AllowedOrigins: [origin] })),
  );
  const ours = perOrigin.map(
    ({ ExposedHeaders, MaxAge, ...rule }, at): CORSRule => ({
      ...rule,
      ID: `${RULE_ID}-${at}`,
      ExposeHeaders: ExposedHeaders,
      MaxAgeSeconds: MaxAge,
    }),
  );
  try {
    if (!(await s3.headBucket({ Bucket }).catch(unless(404)))) await s3.createBucket({ Bucket });
    // A store with no CORS settings for buckets, such as MinIO, answers 501.
    const current = await s3.getBucketCors({ Bucket }).catch(unless(404, 501));
    const CORSRules = [...(current?.CORSRules ?? []).filter(({ ID }) => !ID?.startsWith(RULE_ID)), ...ours];
    if (ours.length > 0) await s3.putBucketCors({ Bucket, CORSConfiguration: { CORSRules } }).catch(unless(501));
  } catch (error) {
    const status = (error as S3ServiceException).$metadata?.httpStatusCode;
    const reason = status === 403 ? 'the store refuses these keys, or this region' : messageOf(error);
    throw new Error(`Cannot use the bucket ${Bucket} at ${endpoint}: ${reason}`, { cause: error });
  } finally {
    s3.destroy();
  }
}

/** The secret in which the functions find the store's keys. */
export function externalSecret({ accessKeyId, secretAccessKey }: S3Access): Record<string, string> {
  return { [SECRET_NAME]: JSON.stringify({ accessKeyId, secretAccessKey }) };
}

/** Gives a function of the service what the construct's own `compatibleStore` setting would. */
export function pointAtExternalStore(
  { endpoint, region, bucket }: S3Access,
  variables: Record<string, string>,
  statements: PolicyStatement[],
): void {
  const config = configIn(variables);
  if (!config) return;
  const compatibleStore = { endpoint, region, secretId: SECRET_NAME };
  variables[CONFIG_VARIABLE] = JSON.stringify({ ...config, bucket, compatibleStore, transferAcceleration: false });
  statements.push({
    Effect: 'Allow',
    Action: 'secretsmanager:GetSecretValue',
    Resource: `arn:*:secret:${SECRET_NAME}${SECRET_SUFFIX}`,
  });
}
