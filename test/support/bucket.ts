import { ListMultipartUploadsCommand, ListPartsCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';

/** A look into a local stack's bucket, with full rights. */
export function bucketOf({ s3: { endpoint, region, bucket, accessKeyId, secretAccessKey, alternateEndpoint } }) {
  const client = new S3Client({
    endpoint,
    region,
    forcePathStyle: true,
    credentials: { accessKeyId, secretAccessKey },
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });

  async function keys(prefix = '') {
    const found = [];
    for await (const page of paginateListObjectsV2({ client }, { Bucket: bucket, Prefix: prefix })) {
      found.push(...(page.Contents ?? []).map((object) => object.Key));
    }
    return found;
  }

  function isOpenHere({ Key, UploadId }) {
    return client.send(new ListPartsCommand({ Bucket: bucket, Key, UploadId, MaxParts: 1 })).then(
      () => true,
      (error) => (error.$metadata?.httpStatusCode === 404 ? false : Promise.reject(error)),
    );
  }

  async function multipartKeys() {
    const page = await client.send(new ListMultipartUploadsCommand({ Bucket: bucket }));
    const listed = page.Uploads ?? [];
    // Only the local S3 has a second address. MinIO lists the uploads of its other buckets too.
    const isHere = await Promise.all(listed.map((upload) => alternateEndpoint !== undefined || isOpenHere(upload)));
    return listed.filter((_, index) => isHere[index]).map((upload) => upload.Key);
  }

  /** Every object and open multipart upload that belongs to an upload. */
  async function traces(id) {
    return [...(await keys()), ...(await multipartKeys())].filter((key) => key.includes(id));
  }

  return { client, name: bucket, keys, multipartKeys, traces };
}
