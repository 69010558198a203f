import { createHash, createHmac, type Hash, type Hmac } from 'node:crypto';
import { S3RequestPresigner } from '@aws-sdk/s3-request-presigner';
import { SignatureV4 } from '@smithy/signature-v4';
import type { AwsCredentialIdentity, SourceData } from '@smithy/types';
import type { Digest, Grant, Signer } from '../uploads/model/ports.js';

export interface Bucket {
  name: string;
  /** With a slash at the end. */
  url: URL;
  /** The same bucket under another host name. */
  alternateUrl?: URL;
  region: string;
  credentials(): Promise<AwsCredentialIdentity>;
}

const DIGEST_HEADERS: Record<Digest['algorithm'], string> = {
  sha256: 'x-amz-checksum-sha256',
  sha1: 'x-amz-checksum-sha1',
  md5: 'content-md5',
};

/** S3 enforces a digest that is a signed header, but not one that was moved into the query. */
const UNHOISTABLE = new Set(Object.values(DIGEST_HEADERS));

function asBytes(data: SourceData): string | Uint8Array {
  if (typeof data === 'string') return data;
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}

class Sha256 {
  private readonly hash: Hash | Hmac;

  constructor(secret?: SourceData) {
    this.hash = secret === undefined ? createHash('sha256') : createHmac('sha256', asBytes(secret));
  }

  update(data: SourceData): void {
    this.hash.update(asBytes(data));
  }

  async digest(): Promise<Uint8Array> {
    return this.hash.digest();
  }
}

function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function digestFields(digest: Digest | undefined): Record<string, string> {
  if (!digest) return {};
  if (digest.algorithm === 'md5') return { 'Content-MD5': digest.value };
  return {
    'x-amz-checksum-algorithm': digest.algorithm.toUpperCase(),
    [DIGEST_HEADERS[digest.algorithm]]: digest.value,
  };
}

/** Signs without loading the S3 client or running its middleware, which would take ten times as long. */
export function createSigner(bucket: Bucket): Signer {
  const { region } = bucket;
  const presigner = new S3RequestPresigner({ credentials: () => bucket.credentials(), region, sha256: Sha256 });

  async function presign(
    { protocol, hostname, host, origin, pathname }: URL,
    method: string,
    { key, expiresIn }: Grant,
    query: Record<string, string>,
    headers: Record<string, string> = {},
  ): Promise<string> {
    const path = pathname + key.split('/').map(encode).join('/');
    const signed = await presigner.presign(
      { method, protocol, hostname, path, query, headers: { ...headers, host } },
      { expiresIn, unhoistableHeaders: UNHOISTABLE },
    );
    const pairs = Object.entries(signed.query ?? {}).map(([name, value]) => `${name}=${encode(String(value))}`);
    return `${origin}${path}?${pairs.join('&')}`;
  }

  return {
    origin: bucket.url.origin,

    async put(grant) {
      const { digest, size, part, expiresIn, withAlternate } = grant;
      const headers = digest ? { [DIGEST_HEADERS[digest.algorithm]]: digest.value } : {};
      const query: Record<string, string> = part
        ? { partNumber: String(part.partNumber), uploadId: part.multipartId }
        : {};
      // The length is signed but not listed: browsers set it themselves, and forbid scripts to.
      const signedHeaders = size === undefined ? headers : { ...headers, 'content-length': String(size) };
      const signFor = (url: URL): Promise<string> => presign(url, 'PUT', grant, query, signedHeaders);
      const alternateUrl = withAlternate && bucket.alternateUrl ? await signFor(bucket.alternateUrl) : undefined;
      return { method: 'PUT', url: await signFor(bucket.url), alternateUrl, headers, expiresIn };
    },

    async post({ key, digest, minSize, maxSize, expiresIn }) {
      const credentials = await bucket.credentials();
      const signingDate = new Date();
      const stamp = signingDate.toISOString().replace(/[-:]|\.\d+/g, '');
      const fields: Record<string, string> = {
        key,
        bucket: bucket.name,
        success_action_status: '201',
        ...digestFields(digest),
        'X-Amz-Algorithm': 'AWS4-HMAC-SHA256',
        'X-Amz-Credential': `${credentials.accessKeyId}/${stamp.slice(0, 8)}/${bucket.region}/s3/aws4_request`,
        'X-Amz-Date': stamp,
        ...(credentials.sessionToken && { 'X-Amz-Security-Token': credentials.sessionToken }),
      };
      const policy = Buffer.from(
        JSON.stringify({
          expiration: new Date(signingDate.getTime() + expiresIn * 1000).toISOString(),
          conditions: [
            ['content-length-range', minSize, maxSize],
            ...Object.entries(fields).map(([name, value]) => ({ [name]: value })),
          ],
        }),
      ).toString('base64');
      // The presigner signs only URLs, and the SDK's signer for forms needs the S3 client.
      const signer = new SignatureV4({ credentials, region, service: 's3', sha256: Sha256 });
      const signature = await signer.sign(policy, { signingDate });
      const signedFields = { ...fields, Policy: policy, 'X-Amz-Signature': signature };
      return {
        method: 'POST',
        url: bucket.url.href,
        alternateUrl: bucket.alternateUrl?.href,
        fields: signedFields,
        expiresIn,
      };
    },

    get(grant) {
      const { contentType, contentDisposition } = grant;
      return presign(bucket.url, 'GET', grant, {
        ...(contentDisposition && { 'response-content-disposition': contentDisposition }),
        ...(contentType && { 'response-content-type': contentType }),
      });
    },
  };
}

/** As `CopySource` wants it. */
export function copySourceOf(bucket: string, key: string): string {
  return `${bucket}/${key.split('/').map(encode).join('/')}`;
}
