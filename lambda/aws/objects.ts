import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  paginateListObjectsV2,
} from '@aws-sdk/client-s3';
import type { HttpRequest } from '@smithy/types';
import type { Objects } from '../uploads/model/ports.js';
import { copySourceOf } from './presigner.js';
import { Bucket, byteRange, headerParameters, SOURCE_CHANGED, s3 } from './s3-client.js';
import { inGroups, required, unless } from './sdk.js';

const MAX_KEYS_PER_DELETE = 1000;

/** S3 documents Content-MD5 as required here, and some compatible stores insist; the SDK sends only a CRC32. */
function deleteCommand(keys: string[]): DeleteObjectsCommand {
  const command = new DeleteObjectsCommand({ Bucket, Delete: { Objects: keys.map((Key) => ({ Key })), Quiet: true } });
  command.middlewareStack.add(
    (next) => (call) => {
      const { headers, body } = call.request as HttpRequest;
      headers['content-md5'] = createHash('md5').update(body).digest('base64');
      return next(call);
    },
    { step: 'build' },
  );
  return command;
}

async function removeGroup(keys: string[]): Promise<void> {
  if (keys.length === 1) {
    await s3.send(new DeleteObjectCommand({ Bucket, Key: keys[0] }));
    return;
  }
  const { Errors = [] } = await s3.send(deleteCommand(keys));
  if (Errors.length > 0) throw new Error(`S3 could not delete ${Errors.length} objects: ${Errors[0]?.Code}`);
}

export const objects: Objects = {
  async head(Key) {
    const head = await unless(['NotFound'], s3.send(new HeadObjectCommand({ Bucket, Key, ChecksumMode: 'ENABLED' })));
    if (!head) return undefined;
    const size = required(head.ContentLength, 'ContentLength');
    return { size, etag: required(head.ETag, 'ETag'), sha256: head.ChecksumSHA256, sha1: head.ChecksumSHA1 };
  },

  async read({ key, etag }, range) {
    const command = new GetObjectCommand({ Bucket, Key: key, IfMatch: etag, Range: byteRange(range) });
    return (await unless(SOURCE_CHANGED, s3.send(command)))?.Body as Readable | undefined;
  },

  async put(Key, Body) {
    await s3.send(new PutObjectCommand({ Bucket, Key, Body }));
  },

  async copy(source, Key, headers) {
    const command = new CopyObjectCommand({
      Bucket,
      Key,
      CopySource: copySourceOf(Bucket, source.key),
      CopySourceIfMatch: source.etag,
      MetadataDirective: 'REPLACE',
      // Copying tags or annotations, which a malware scanner may add, would need rights of its own.
      TaggingDirective: 'REPLACE',
      AnnotationDirective: 'EXCLUDE',
      ...headerParameters(headers),
    });
    return (await unless(SOURCE_CHANGED, s3.send(command))) !== undefined;
  },

  async remove(keys) {
    for (const group of inGroups(keys, MAX_KEYS_PER_DELETE)) await removeGroup(group);
  },

  async *list(Prefix, StartAfter) {
    for await (const page of paginateListObjectsV2({ client: s3 }, { Bucket, Prefix, StartAfter })) {
      yield (page.Contents ?? []).map((object) => required(object.Key, 'Key'));
    }
  },
};
