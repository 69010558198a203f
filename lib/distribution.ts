import { Annotations, Duration, Names, Stack } from 'aws-cdk-lib';
import {
  CachePolicy,
  Distribution,
  HttpVersion,
  ResponseHeadersPolicy,
  S3OriginAccessControl,
  ViewerProtocolPolicy,
} from 'aws-cdk-lib/aws-cloudfront';
import { S3BucketOrigin } from 'aws-cdk-lib/aws-cloudfront-origins';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { acknowledge } from './acknowledge.js';
import type { Resources } from './policies.js';
import { needsDistribution } from './settings/resolve.js';
import { DOWNLOAD_HEADERS } from './store.js';

/** Nothing is invalidated, so this is how long a deleted file can still be served, whatever its `Cache-Control`. */
const MAX_CACHE_TIME = Duration.minutes(5);

/** A file that is opened as a page runs no script and loads nothing but itself. */
const SANDBOX = "sandbox; default-src 'none'; img-src 'self' data:; media-src 'self'; style-src 'unsafe-inline'";

function createHeadersPolicy(scope: Construct, name: string): ResponseHeadersPolicy {
  return new ResponseHeadersPolicy(scope, 'PublicHeaders', {
    responseHeadersPolicyName: name,
    securityHeadersBehavior: {
      contentTypeOptions: { override: true },
      contentSecurityPolicy: { contentSecurityPolicy: SANDBOX, override: true },
    },
    corsBehavior: {
      accessControlAllowOrigins: ['*'],
      accessControlAllowMethods: ['GET', 'HEAD'],
      accessControlAllowHeaders: ['*'],
      accessControlExposeHeaders: [...DOWNLOAD_HEADERS],
      accessControlAllowCredentials: false,
      originOverride: true,
    },
  });
}

/** CDK's own grant for an origin would cover the whole bucket, private and unverified files included. */
function allowReading(distribution: Distribution, bucket: IBucket, prefix: string, key?: IKey): void {
  const stack = Stack.of(distribution);
  const allow = (action: string, resource: string, distributionId: string): PolicyStatement => {
    const source = stack.formatArn({ service: 'cloudfront', region: '', resource: `distribution/${distributionId}` });
    return new PolicyStatement({
      principals: [new ServicePrincipal('cloudfront.amazonaws.com')],
      actions: [action],
      resources: [resource],
      conditions: { [distributionId === '*' ? 'ArnLike' : 'StringEquals']: { 'AWS:SourceArn': source } },
    });
  };
  const warn = (id: string, what: string): void =>
    Annotations.of(distribution).addWarningV2(
      `direct-uploads:${id}`,
      `Public files get 403 until you allow cloudfront.amazonaws.com ${what}, with this distribution as AWS:SourceArn.`,
    );

  // The distribution depends on the bucket, its stack and its key. Naming it in either of those two would be a cycle.
  const reader = Stack.of(bucket) === stack ? distribution.distributionId : '*';
  if (!bucket.addToResourcePolicy(allow('s3:GetObject', bucket.arnForObjects(`${prefix}*`), reader)).statementAdded) {
    warn('publicBucketPolicy', `s3:GetObject on ${prefix}* alone in the existing bucket's policy`);
  }
  if (key && !key.addToResourcePolicy(allow('kms:Decrypt', '*', '*')).statementAdded) {
    warn('publicKeyPolicy', "kms:Decrypt in the existing key's policy");
  }
}

/** Serves the files of public kinds, unless there are none or the owner has a CDN. */
export function createDistribution({ scope, settings, store: { bucket } }: Resources): Distribution | undefined {
  if (!needsDistribution(settings) || !bucket || !settings.publicPrefix) return undefined;
  // CloudFront's names are unique in the whole account, where the same stack can be in several regions.
  const name = `${Names.uniqueResourceName(scope, { maxLength: 40 })}-${Stack.of(scope).region}`;
  const { originAccessControlId } = new S3OriginAccessControl(scope, 'PublicAccess', { originAccessControlName: name });
  const distribution = new Distribution(scope, 'Distribution', {
    comment: 'Direct uploads: public files',
    httpVersion: HttpVersion.HTTP2_AND_3,
    defaultBehavior: {
      origin: S3BucketOrigin.withBucketDefaults(bucket, { originAccessControlId }),
      viewerProtocolPolicy: ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
      responseHeadersPolicy: createHeadersPolicy(scope, name),
      cachePolicy: new CachePolicy(scope, 'PublicCache', {
        cachePolicyName: name,
        minTtl: Duration.seconds(0),
        defaultTtl: MAX_CACHE_TIME,
        maxTtl: MAX_CACHE_TIME,
      }),
    },
  });
  allowReading(distribution, bucket, settings.publicPrefix, bucket.encryptionKey ?? settings.encryptionKey);
  const ownCdn = 'The files are public. For this, put a distribution of your own in its place with publicBaseUrl.';
  acknowledge(distribution, {
    CFR1: ownCdn,
    CFR2: ownCdn,
    CFR3: ownCdn,
    CFR4: "CloudFront's own certificate takes no minimum TLS version.",
  });
  return distribution;
}
