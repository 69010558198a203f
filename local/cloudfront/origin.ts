import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { conditionsHold } from '../aws/iam.js';
import type { Principals } from '../aws/principals.js';
import { signS3Get } from '../aws/signing.js';
import { uriEncode } from '../aws/sigv4.js';
import type { PolicyStatement } from '../aws/types.js';
import type { Runtime } from '../runtime.js';
import type { Deployment, Resource } from '../template/deployment.js';
import { readInstances } from '../template/instances.js';
import { statementsAllow } from '../template/policies.js';
import type { S3Access } from '../types.js';

const SERVICE = 'cloudfront.amazonaws.com';

export interface OriginProps {
  Id: string;
  DomainName: string;
  OriginPath?: string;
  OriginAccessControlId?: string;
}

export interface OriginParts {
  principals: Principals;
  /** The store that stands in for the service's bucket, if any. */
  external?: S3Access;
}

/** Gives S3's answer for a path, or the status of its refusal. */
export type Origin = (path: string) => Promise<IncomingMessage | number>;

type ResourceStatement = PolicyStatement & { Principal?: '*' | { AWS?: unknown; Service?: string | string[] } };

function namesCloudFront({ Principal }: ResourceStatement): boolean {
  return Principal === '*' || Principal?.AWS === '*' || [Principal?.Service].flat().includes(SERVICE);
}

/** What the bucket's and the keys' policies let a distribution do. */
function readRights(distribution: Resource, bucket: string, deployment: Deployment): PolicyStatement[] {
  if (!deployment.all('AWS::S3::Bucket').some(({ name }) => name === bucket)) {
    // The template cannot tell an imported bucket's policy, so its owner is taken to have opened the public prefix.
    const prefixes = readInstances(deployment).flatMap(({ publicPrefix }) => publicPrefix ?? []);
    const Resource = prefixes.map((prefix) => `arn:aws:s3:::${bucket}/${prefix}*`);
    return [{ Effect: 'Allow', Action: 's3:GetObject', Resource }];
  }
  const ofBuckets = deployment
    .all<{ PolicyDocument: { Statement: ResourceStatement[] } }>('AWS::S3::BucketPolicy')
    .flatMap(({ props }) => props.PolicyDocument.Statement);
  const ofKeys = deployment
    .all<{ KeyPolicy?: { Statement: ResourceStatement[] } }>('AWS::KMS::Key')
    .flatMap(
      ({ arn, props }) => props.KeyPolicy?.Statement.map((statement) => ({ ...statement, Resource: arn })) ?? [],
    );
  const context = {
    'aws:SourceArn': distribution.arn,
    'aws:SourceAccount': deployment.account,
    'aws:SecureTransport': 'true',
  };
  return [...ofBuckets, ...ofKeys]
    .filter((statement) => namesCloudFront(statement) && conditionsHold(statement, context))
    .map((statement) => ({ ...statement, Condition: undefined }));
}

/** Undefined for an origin that is not a bucket behind origin access control. */
export function openOrigin(
  distribution: Resource,
  { DomainName, OriginPath = '', OriginAccessControlId }: OriginProps,
  { deployment, endpoints, clock }: Runtime,
  { principals, external }: OriginParts,
): Origin | undefined {
  const bucket = /^(.+)\.s3\.([a-z\d-]+\.)?amazonaws\.com$/.exec(DomainName)?.[1];
  if (!bucket || !OriginAccessControlId) return undefined;
  const rights = readRights(distribution, bucket, deployment);
  const key = principals.issue(distribution, rights);
  const store = external ?? { endpoint: endpoints.s3.url, region: deployment.region, bucket, ...key };
  const url = new URL(store.endpoint);

  return async (viewerPath): ReturnType<Origin> => {
    const objectKey = (OriginPath + viewerPath).slice(1);
    // Checked here too, since another store is read with keys that have full rights.
    if (!objectKey || !statementsAllow(rights, 's3:GetObject', `arn:aws:s3:::${bucket}/${objectKey}`)) return 403;
    const path = `${url.pathname.replace(/\/$/, '')}/${store.bucket}/${uriEncode(objectKey).replaceAll('%2F', '/')}`;
    const headers = signS3Get({ host: url.host, path }, store, external ? Date.now() : clock.now());
    const request = (url.protocol === 'https:' ? https : http).get(url, { path, headers, agent: false });
    const [answer]: (IncomingMessage | undefined)[] = await once(request, 'response').catch(() => []);
    const status = answer?.statusCode ?? 502;
    if (answer && status === 200) return answer;
    answer?.resume();
    return status === 404 && !statementsAllow(rights, 's3:ListBucket', `arn:aws:s3:::${bucket}`) ? 403 : status;
  };
}
