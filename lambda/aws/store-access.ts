import type { AwsCredentialIdentity } from '@smithy/types';
import { config, requiredVariable } from './config.js';

const { bucket, compatibleStore, transferAcceleration, urlSuffix } = config;

export const storeRegion: string = compatibleStore?.region ?? requiredVariable('AWS_REGION');

/** The variables are the SDK's own, so that signed URLs lead where its calls go. */
export const storeEndpoint: string | undefined =
  compatibleStore?.endpoint ?? process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL;

export async function storeCredentials(): Promise<AwsCredentialIdentity> {
  if (compatibleStore) return (await import('./secret-keys.js')).secretKeys(compatibleStore.secretId);
  return {
    accessKeyId: requiredVariable('AWS_ACCESS_KEY_ID'),
    secretAccessKey: requiredVariable('AWS_SECRET_ACCESS_KEY'),
    sessionToken: process.env.AWS_SESSION_TOKEN,
  };
}

function pathStyleUrl(endpoint: string): URL {
  return new URL(`${endpoint.replace(/\/+$/, '')}/${bucket}/`);
}

function awsUrl(stack: '' | '.dualstack'): URL {
  if (transferAcceleration) return new URL(`https://${bucket}.s3-accelerate${stack}.${urlSuffix}/`);
  const host = `s3${stack}.${storeRegion}.${urlSuffix}`;
  // S3's certificate does not cover a name with dots.
  return bucket.includes('.') ? pathStyleUrl(`https://${host}`) : new URL(`https://${bucket}.${host}/`);
}

/** The bucket's address for clients, with a slash at the end. */
export function bucketUrl(): URL {
  return storeEndpoint ? pathStyleUrl(storeEndpoint) : awsUrl('');
}

/** The bucket's dual-stack address. Where S3's endpoint is overridden, only a variable can name a second one. */
export function alternateBucketUrl(): URL | undefined {
  if (!storeEndpoint) return awsUrl('.dualstack');
  const endpoint = compatibleStore ? undefined : process.env.S3_ALTERNATE_ENDPOINT;
  return endpoint ? pathStyleUrl(endpoint) : undefined;
}
