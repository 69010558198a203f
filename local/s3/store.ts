import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { SortedMap } from '../sorted-map.js';
import type { Algorithm, Checksum, ChecksumType } from './checksums.js';
import { type Segment, SegmentFiles } from './segments.js';

const FORMAT_VERSION = 1;
const UPLOAD_RECORD = 'upload.json';

export interface Content {
  segments: Segment[];
  size: number;
  /** Without quotes. */
  etag: string;
  checksum?: Checksum | undefined;
  modifiedMs: number;
}

export interface StoredObject extends Content {
  bucket: string;
  key: string;
  /** Content-Type and its kin, and the `x-amz-meta-` headers. */
  headers: Record<string, string>;
  /** The multipart upload that it came from, to recognize a repeated Complete. */
  uploadId?: string;
}

export interface Part extends Content {
  number: number;
}

export interface MultipartUpload {
  id: string;
  bucket: string;
  key: string;
  headers: Record<string, string>;
  declared?: { algorithm: Algorithm; type: ChecksumType } | undefined;
  initiatedMs: number;
  /** An object at its key was deleted since it began, which fails a conditional Complete. */
  keyWasDeleted?: boolean;
  parts: Map<number, Part>;
}

function writeRecord(path: string, record: object): void {
  writeFileSync(`${path}.tmp`, JSON.stringify(record));
  renameSync(`${path}.tmp`, path);
}

function readRecord<T>(path: string): T {
  return JSON.parse(readFileSync(path, 'utf8'));
}

/** The names of a folder's records, after removing those that were cut short. */
function recordNames(directory: string): string[] {
  const names = readdirSync(directory);
  for (const name of names) if (name.endsWith('.tmp')) rmSync(join(directory, name));
  return names.filter((name) => name.endsWith('.json'));
}

/**
 * Objects and multipart uploads, indexed in memory and kept on disk:
 *
 *     format.json
 *     segments/<random>                 bytes
 *     objects/<hash of the key>.json
 *     uploads/<id>/upload.json, <part number>.json
 *
 * Each change is synchronous and takes effect by one rename or unlink, after its bytes are written. So requests cannot
 * interleave within one, and a process killed at any moment leaves only files that no record names.
 */
export class Store {
  readonly files: SegmentFiles;
  readonly #directory: string;
  readonly #objects = new SortedMap<StoredObject>();
  readonly #uploads = new SortedMap<MultipartUpload>();

  private constructor(directory: string) {
    this.#directory = directory;
    this.files = new SegmentFiles(join(directory, 'segments'));
  }

  static async open(directory: string): Promise<Store> {
    const formatPath = join(directory, 'format.json');
    const { version } = existsSync(formatPath) ? readRecord<{ version: number }>(formatPath) : { version: undefined };
    if (version !== undefined && version !== FORMAT_VERSION) {
      throw new Error(`${directory} holds S3 data in format ${version}; this release reads format ${FORMAT_VERSION}`);
    }
    for (const name of ['segments', 'objects', 'uploads']) mkdirSync(join(directory, name), { recursive: true });
    writeRecord(formatPath, { version: FORMAT_VERSION });
    const store = new Store(directory);
    for (const name of recordNames(join(directory, 'objects'))) {
      store.#index(readRecord(join(directory, 'objects', name)));
    }
    for (const id of readdirSync(join(directory, 'uploads'))) store.#loadUpload(id);
    await store.files.removeUnheld();
    return store;
  }

  object(bucket: string, key: string): StoredObject | undefined {
    return this.#objects.get(`${bucket}/${key}`);
  }

  objects(bucket: string, prefix: string, startKey: string): Iterable<StoredObject> {
    return this.#objects.withPrefix(`${bucket}/${prefix}`, `${bucket}/${startKey}`);
  }

  putObject(object: StoredObject): void {
    writeRecord(this.#objectPath(object), object);
    this.#index(object);
  }

  deleteObject(bucket: string, key: string): void {
    const object = this.object(bucket, key);
    if (!object) return;
    rmSync(this.#objectPath(object));
    this.#objects.delete(`${bucket}/${key}`);
    this.files.release(object.segments);
    for (const upload of this.uploads(bucket, `${key}\0`, '')) this.putUpload({ ...upload, keyWasDeleted: true });
  }

  upload(bucket: string, key: string, id: string): MultipartUpload | undefined {
    return this.#uploads.get(`${bucket}/${key}\0${id}`);
  }

  /** By key, then by id. */
  uploads(bucket: string, prefix: string, startKey: string): Iterable<MultipartUpload> {
    return this.#uploads.withPrefix(`${bucket}/${prefix}`, `${bucket}/${startKey}`);
  }

  putUpload(upload: MultipartUpload): void {
    mkdirSync(this.#uploadPath(upload.id), { recursive: true });
    writeRecord(this.#uploadPath(upload.id, UPLOAD_RECORD), { ...upload, parts: undefined });
    this.#uploads.set(`${upload.bucket}/${upload.key}\0${upload.id}`, upload);
  }

  putPart(upload: MultipartUpload, part: Part): void {
    writeRecord(this.#uploadPath(upload.id, `${part.number}.json`), part);
    this.files.hold(part.segments);
    this.files.release(upload.parts.get(part.number)?.segments ?? []);
    upload.parts.set(part.number, part);
  }

  deleteUpload({ id, bucket, key, parts }: MultipartUpload): void {
    rmSync(this.#uploadPath(id, UPLOAD_RECORD));
    this.#uploads.delete(`${bucket}/${key}\0${id}`);
    for (const part of parts.values()) this.files.release(part.segments);
    // Whatever this leaves is removed at the next start.
    rm(this.#uploadPath(id), { recursive: true }).catch(() => {});
  }

  #index(object: StoredObject): void {
    this.files.hold(object.segments);
    this.files.release(this.object(object.bucket, object.key)?.segments ?? []);
    this.#objects.set(`${object.bucket}/${object.key}`, object);
  }

  #loadUpload(id: string): void {
    const recordPath = this.#uploadPath(id, UPLOAD_RECORD);
    const record = existsSync(recordPath) ? readRecord<Omit<MultipartUpload, 'parts'>>(recordPath) : undefined;
    // The second case is a Complete that was killed between storing its object and deleting its upload.
    if (!record || this.object(record.bucket, record.key)?.uploadId === id) {
      rmSync(this.#uploadPath(id), { recursive: true, force: true });
      return;
    }
    const parts = recordNames(this.#uploadPath(id))
      .filter((name) => name !== UPLOAD_RECORD)
      .map((name) => readRecord<Part>(this.#uploadPath(id, name)));
    for (const part of parts) this.files.hold(part.segments);
    const upload = { ...record, parts: new Map(parts.map((part) => [part.number, part])) };
    this.#uploads.set(`${upload.bucket}/${upload.key}\0${id}`, upload);
  }

  #objectPath({ bucket, key }: StoredObject): string {
    return join(this.#directory, 'objects', `${createHash('sha256').update(`${bucket}/${key}`).digest('hex')}.json`);
  }

  #uploadPath(id: string, name = ''): string {
    return join(this.#directory, 'uploads', id, name);
  }
}
