import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListMultipartUploadsCommand,
  ListPartsCommand,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import type { HttpRequest } from '@smithy/types';
import type { Multipart, Multiparts } from '../uploads/model/ports.js';
import { copySourceOf } from './presigner.js';
import { Bucket, byteRange, headerParameters, SOURCE_CHANGED, s3 } from './s3-client.js';
import { isNamed, required, unless } from './sdk.js';

/** Ceph says the second for an upload that is sealed while its parts are being listed. */
const GONE = ['NoSuchUpload', 'NoSuchKey'];

function addressOf({ key, id }: Multipart): { Bucket: string; Key: string; UploadId: string } {
  return { Bucket, Key: key, UploadId: id };
}

// Spares the signer from hashing a part whose SHA-256 is already in the request.
s3.middlewareStack.add(
  (next, { commandName }) =>
    (call) => {
      const { headers } = call.request as HttpRequest;
      const sha256 = commandName === 'UploadPartCommand' ? headers['x-amz-checksum-sha256'] : undefined;
      if (sha256) headers['x-amz-content-sha256'] = Buffer.from(sha256, 'base64').toString('hex');
      return next(call);
    },
  { step: 'build' },
);

export const multiparts: Multiparts = {
  async start(Key, { sha256Parts, headers }) {
    const ChecksumAlgorithm = sha256Parts ? 'SHA256' : undefined;
    const command = new CreateMultipartUploadCommand({ Bucket, Key, ChecksumAlgorithm, ...headerParameters(headers) });
    return required((await s3.send(command)).UploadId, 'UploadId');
  },

  async putPart(to, partNumber, Body, ChecksumSHA256) {
    const command = new UploadPartCommand({ ...addressOf(to), PartNumber: partNumber, Body, ChecksumSHA256 });
    const answer = await unless(GONE, s3.send(command));
    return answer && { partNumber, etag: required(answer.ETag, 'ETag'), sha256: answer.ChecksumSHA256 };
  },

  async copyPart(to, partNumber, source, range) {
    const command = new UploadPartCopyCommand({
      ...addressOf(to),
      PartNumber: partNumber,
      CopySource: copySourceOf(Bucket, source.key),
      CopySourceIfMatch: source.etag,
      CopySourceRange: byteRange(range),
    });
    const answer = await unless([...GONE, ...SOURCE_CHANGED], s3.send(command));
    return answer && { partNumber, etag: required(answer.CopyPartResult?.ETag, 'ETag') };
  },

  async listParts(of, after) {
    // S3's own page size; MinIO's is ten times that.
    const paging = { MaxParts: 1000, PartNumberMarker: after ? String(after) : undefined };
    const command = new ListPartsCommand({ ...addressOf(of), ...paging });
    const page = await unless(GONE, s3.send(command));
    if (!page) return undefined;
    const parts = (page.Parts ?? []).map((part) => ({
      partNumber: required(part.PartNumber, 'PartNumber'),
      size: required(part.Size, 'Size'),
      etag: required(part.ETag, 'ETag'),
      sha256: part.ChecksumSHA256,
    }));
    return { parts, next: page.IsTruncated ? Number(required(page.NextPartNumberMarker, 'a marker')) : undefined };
  },

  async seal(multipart, parts) {
    const Parts = parts.map((part) => ({ PartNumber: part.partNumber, ETag: part.etag, ChecksumSHA256: part.sha256 }));
    try {
      await s3.send(new CompleteMultipartUploadCommand({ ...addressOf(multipart), MultipartUpload: { Parts } }));
      return 'sealed';
    } catch (error) {
      if (isNamed(error, ...GONE)) return 'gone';
      if (isNamed(error, 'EntityTooSmall')) return 'part-too-small';
      throw error;
    }
  },

  async abort(multipart) {
    await unless(GONE, s3.send(new AbortMultipartUploadCommand(addressOf(multipart))));
  },

  async *list(Prefix, after) {
    let markers: { KeyMarker?: string; UploadIdMarker?: string } | undefined = { KeyMarker: after };
    while (markers) {
      const command: ListMultipartUploadsCommand = new ListMultipartUploadsCommand({ Bucket, Prefix, ...markers });
      const page = await s3.send(command);
      yield (page.Uploads ?? []).map(({ Key, UploadId }) => ({
        key: required(Key, 'Key'),
        id: required(UploadId, 'UploadId'),
      }));
      markers = page.IsTruncated
        ? { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker }
        : undefined;
    }
  },
};
