import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { clientOptions } from '../rig/access.js';
import { offerInNode } from './in-node.js';

offerInNode((paths, { s3 }) => {
  const client = new S3Client(clientOptions(s3));
  const send = (path: string) => {
    const params = { Bucket: s3.bucket, Key: basename(path), Body: createReadStream(path) };
    return new Upload({ client, params: { ...params, ChecksumAlgorithm: 'SHA256' } }).done();
  };
  return paths.map(send);
});
