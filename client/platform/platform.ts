import type { Target, TargetMethod } from '../../protocol/wire.js';
import type { BlobLike, UploadOptions } from '../types.js';

export type Body = BlobLike | Uint8Array;
export type HashAlgorithm = NonNullable<UploadOptions['checksum']>['algorithm'];

export interface StorageAnswer {
  status: number;
  text: string;
  etag?: string | null;
}

/** The two things that a browser and Node each do best in their own way: hashing and sending. */
export interface Platform {
  /** How a file of one part is sent. */
  method: TargetMethod;
  digest(body: Body, algorithm: HashAlgorithm, signal?: AbortSignal): Promise<Uint8Array>;
  send(target: Target, body: Body, signal: AbortSignal, onProgress: (bytes: number) => void): Promise<StorageAnswer>;
}

export function isBytes(body: unknown): body is Uint8Array {
  return ArrayBuffer.isView(body);
}

export function sizeOf(body: Body): number {
  return isBytes(body) ? body.length : body.size;
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
