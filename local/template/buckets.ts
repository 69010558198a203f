import type { ServiceConfig } from '../../protocol/deployment.js';
import type { CorsRule, S3Options } from '../s3/index.js';
import type { Deployment } from './deployment.js';

interface BucketProps {
  CorsConfiguration?: { CorsRules: CorsRule[] };
  ObjectLockConfiguration?: { Rule?: { DefaultRetention?: object } };
  BucketEncryption?: {
    ServerSideEncryptionConfiguration: { ServerSideEncryptionByDefault?: { KMSMasterKeyID?: string } }[];
  };
}

/** The template cannot tell an imported bucket's rules, so its owner is taken to have set what pages need. */
const IMPORTED_CORS: CorsRule = {
  AllowedOrigins: ['*'],
  AllowedMethods: ['GET', 'HEAD', 'PUT', 'POST'],
  AllowedHeaders: ['*'],
  ExposedHeaders: ['ETag', 'Location', 'Content-Disposition', 'Content-Range'],
};

/** The template's own buckets, then those that the instances import. */
export function readBuckets(deployment: Deployment, instances: ServiceConfig[]): S3Options['buckets'] {
  const own = deployment.all<BucketProps>('AWS::S3::Bucket').map(({ name, props }) => ({
    name,
    cors: props.CorsConfiguration?.CorsRules ?? [],
    hasRetention: props.ObjectLockConfiguration?.Rule?.DefaultRetention !== undefined,
    kmsKeyArn:
      props.BucketEncryption?.ServerSideEncryptionConfiguration[0]?.ServerSideEncryptionByDefault?.KMSMasterKeyID,
  }));
  const imported = new Set(
    instances.map(({ bucket }) => bucket).filter((bucket) => own.every(({ name }) => name !== bucket)),
  );
  return [...own, ...[...imported].map((name) => ({ name, cors: [IMPORTED_CORS] }))];
}
