import { DeleteItemCommand, DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import {
  AbortMultipartUploadCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  ListPartsCommand,
} from '@aws-sdk/client-s3';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import { bucketOf } from '../../support/bucket.js';

const inspectors = new WeakMap();

function createInspector(stack) {
  const { endpoint, region, table: TableName, accessKeyId, secretAccessKey } = stack.dynamoDb;
  const dynamoDb = new DynamoDBClient({ endpoint, region, credentials: { accessKeyId, secretAccessKey } });
  const bucket = bucketOf(stack);
  const Bucket = bucket.name;

  function followClock() {
    for (const { config } of [dynamoDb, bucket.client]) config.systemClockOffset = stack.now() - Date.now();
  }

  async function items() {
    const found = [];
    for await (const page of paginateScan({ client: dynamoDb }, { TableName, ConsistentRead: true })) {
      found.push(...page.Items.map((item) => unmarshall(item)));
    }
    return found;
  }

  async function read(Key) {
    const { Body } = await bucket.client.send(new GetObjectCommand({ Bucket, Key }));
    return Buffer.from(await Body.transformToByteArray());
  }

  const multiparts = async () => (await bucket.client.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? [];

  /** The size of every object, and of every part of an open multipart upload. */
  async function contents() {
    const { Contents = [] } = await bucket.client.send(new ListObjectsV2Command({ Bucket }));
    const found = Contents.map(({ Key, Size }) => ({ key: Key, size: Size, isPart: false }));
    for (const { Key, UploadId } of await multiparts()) {
      const { Parts = [] } = await bucket.client
        .send(new ListPartsCommand({ Bucket, Key, UploadId }))
        .catch((error) => {
          if (error.name === 'NoSuchUpload') return {};
          throw error;
        });
      found.push(...Parts.map(({ Size }) => ({ key: Key, size: Size, isPart: true })));
    }
    return found;
  }

  /** Empties the table and the bucket, so that one case cannot hide or cause another's failure. */
  async function clear() {
    for (const { pk } of await items())
      await dynamoDb.send(new DeleteItemCommand({ TableName, Key: { pk: { S: pk } } }));
    for (const Key of await bucket.keys()) await bucket.client.send(new DeleteObjectCommand({ Bucket, Key }));
    for (const { Key, UploadId } of await multiparts()) {
      await bucket.client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId }));
    }
  }

  return { followClock, items, keys: bucket.keys, multiparts, contents, read, clear };
}

/** The table and the bucket as they are, seen past the service. */
export function inspect(stack) {
  if (!inspectors.has(stack)) inspectors.set(stack, createInspector(stack));
  const inspector = inspectors.get(stack);
  inspector.followClock();
  return inspector;
}

export const isUpload = ({ pk }) => pk.startsWith('upload#');
export const isErased = ({ owner }) => owner === undefined;
