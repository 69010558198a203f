import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { afterAll, beforeAll } from 'vitest';
import { createS3Handler } from '../../../local/s3/index.js';

export const Bucket = 'plain';
export const KMS_BUCKET = 'encrypted';
export const KMS_KEY = 'arn:aws:kms:eu-west-1:123456789012:key/test';
export const ORIGIN = 'https://app.example.com';
export const region = 'eu-west-1';

export const digest = (algorithm, data, encoding = 'base64') => createHash(algorithm).update(data).digest(encoding);
export const allow = (Action, Resource = '*', Condition = undefined) => ({
  Effect: 'Allow',
  Action,
  Resource,
  Condition,
});
export const newKey = () => crypto.randomUUID();

/** `ok`, or the status and code that an SDK call or a `fetch` was refused with. */
export async function outcome(pending) {
  try {
    const result = await pending;
    if (!(result instanceof Response)) return 'ok';
    const text = await result.text();
    return result.ok ? 'ok' : `${result.status} ${/<Code>(\w+)/.exec(text)?.[1]}`;
  } catch (error) {
    return `${error.$metadata?.httpStatusCode} ${error.name}`;
  }
}

export function clientOf(endpoint, credentials, config = {}) {
  const defaults = { forcePathStyle: true, maxAttempts: 1, requestChecksumCalculation: 'WHEN_REQUIRED' };
  return new S3({ endpoint, region, credentials: { ...credentials }, ...defaults, ...config });
}

export async function startS3(dataDir, options = {}) {
  const principals = new Map();
  const state = { calls: [], events: [], killed: [], aheadMs: 0, intercept: undefined };
  const cors = [
    {
      AllowedOrigins: ['https://*.example.com'],
      AllowedMethods: ['PUT', 'POST'],
      AllowedHeaders: ['content-*', 'x-amz-checksum-sha256'],
      ExposedHeaders: ['ETag'],
      MaxAge: 600,
    },
  ];
  const handler = await createS3Handler({
    dataDir,
    region,
    buckets: [
      { name: Bucket, cors },
      { name: KMS_BUCKET, cors: [], kmsKeyArn: KMS_KEY },
    ],
    findPrincipal: (id) => principals.get(id),
    hooks: {
      before: async (request) => state.intercept?.(request),
      after: (call) => state.calls.push(call),
      kill: async (id) => void state.killed.push(id),
    },
    now: () => Date.now() + state.aheadMs,
    onObjectCreated: (event) => state.events.push(event),
    ...options,
  });
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;

  function clientWith(statements, config = {}, name = 'role') {
    const credentials = { accessKeyId: `KEY${principals.size}`, secretAccessKey: 'secret', sessionToken: 'to/ken+=' };
    principals.set(credentials.accessKeyId, { ...credentials, name, statements });
    return clientOf(endpoint, credentials, config);
  }
  const client = clientWith([allow('*')], {}, 'admin');

  /** An object, as the input that addresses it. */
  async function put(Body, input = {}) {
    const address = { Bucket: input.Bucket ?? Bucket, Key: input.Key ?? newKey() };
    await client.putObject({ ...address, Body, ...input });
    return address;
  }

  async function text(input) {
    return (await client.getObject(input)).Body.transformToString();
  }

  /** An open multipart upload with these parts, and the input that completes it. */
  async function multipart(bodies, input = {}) {
    const address = { Bucket: input.Bucket ?? Bucket, Key: input.Key ?? newKey() };
    const upload = { ...address, UploadId: (await client.createMultipartUpload({ ...address, ...input })).UploadId };
    const { ChecksumAlgorithm } = input;
    const Parts = [];
    for (const Body of bodies) {
      const PartNumber = Parts.length + 1;
      const part = await client.uploadPart({ ...upload, PartNumber, Body, ChecksumAlgorithm });
      const field = `Checksum${ChecksumAlgorithm}`;
      Parts.push({ PartNumber, ETag: part.ETag, ...(ChecksumAlgorithm && { [field]: part[field] }) });
    }
    return { address, upload, Parts, completion: { ...upload, MultipartUpload: { Parts } } };
  }

  function stop() {
    server.close();
    server.closeAllConnections();
  }
  return { state, dataDir, endpoint, client, clientWith, put, text, multipart, stop };
}

/** A local S3 for the surrounding file or `describe`. Its fields are there once the tests run. */
export function useS3(options = {}) {
  const s3 = {};
  beforeAll(async () => {
    Object.assign(s3, await startS3(await mkdtemp(join(tmpdir(), 'local-s3-')), options));
  });
  afterAll(async () => {
    s3.stop();
    await rm(s3.dataDir, { recursive: true, force: true, maxRetries: 3 });
  });
  return s3;
}
