import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BackendOptions } from '../../client/backend/index.js';
import { MAX_PAGE_SIZE } from '../../protocol/limits.js';
import type { CreatedUpload, CreateRequest, KindList, Metadata, Upload, UploadPage } from '../../protocol/wire.js';
import type { Access } from '../access/token.js';
import { ensure, ensureStatus } from './expect.js';
import { type Answer, type Api, apiAt, type Bytes } from './http.js';
import { bytesOf, COMMON_FILE_TYPES, digest, type FileType } from './sample.js';

export interface SessionOptions {
  /** A site that the stack is meant to allow. */
  origin?: string;
  metadata?: Metadata;
  kind?: string;
  sample?: FileType;
  /** A file that the stack's `inspect` function is meant to refuse. */
  refusedSample?: TestFile;
  /** How to reach the `Manage` function. */
  backend?: BackendOptions;
  /** On a local stack, which can be told to sweep. */
  controlUrl?: string;
  waitSeconds: number;
}

export interface Session extends Access, SessionOptions {
  api: Api;
  kindList: KindList;
  /** A type and a size that the stack takes, as `kind`. */
  fileType: FileType;
  smallSize: number;
  /** Starts every file's name, which is how uploads are found whose id no answer gave. */
  prefix: string;
  /** Uploads that are yet to be removed. */
  ids: Set<string>;
}

export interface TestFile {
  filename: string;
  bytes: Bytes;
}

export interface Check {
  name: string;
  promise: string;
  run(session: Session): Promise<void>;
}

const MAX_POLL_MS = 1000;

export function newFile(session: Session, size: number = session.smallSize, label: string = ''): TestFile {
  const filename = `${session.prefix}${randomBytes(3).toString('hex')}${label}${session.fileType.ending}`;
  return { filename, bytes: bytesOf(session.fileType, size) };
}

/** Asks for a one-request upload with a SHA-256. */
export function requestFor({ kind, metadata }: Session, { filename, bytes }: TestFile): CreateRequest {
  const checksum = { algorithm: 'sha256', value: digest(bytes) } as const;
  return { filename, kind, size: bytes.length, partSize: bytes.length || undefined, metadata, checksum };
}

export async function tryCreate(session: Session, json: CreateRequest): Promise<Answer<CreatedUpload>> {
  const answer = await session.api<CreatedUpload>('POST', '/uploads', { json });
  if (answer.body.id) session.ids.add(answer.body.id);
  return answer;
}

/** Asks again and again until `look` gives something. */
export async function waitFor<T>(session: Session, subject: string, look: () => Promise<T | undefined>): Promise<T> {
  const deadlineMs = performance.now() + session.waitSeconds * 1000;
  for (let pauseMs = 50; ; pauseMs = Math.min(pauseMs * 2, MAX_POLL_MS)) {
    const found = await look();
    if (found !== undefined) return found;
    ensure(performance.now() < deadlineMs, `Waited ${session.waitSeconds} s in vain for ${subject}`);
    await sleep(pauseMs);
  }
}

export async function read({ api }: Session, id: string): Promise<Upload> {
  return ensureStatus('Reading the upload', await api<Upload>('GET', `/uploads/${id}`), 200);
}

/** The record, once processing has ended one way or another. */
export function settled(session: Session, id: string): Promise<Upload> {
  return waitFor(session, 'processing to end', async () => {
    const upload = await read(session, id);
    return upload.status === 'processing' ? undefined : upload;
  });
}

export async function listOwn({ api, prefix }: Session): Promise<Upload[]> {
  const page = ensureStatus('The list', await api<UploadPage>('GET', `/uploads?limit=${MAX_PAGE_SIZE}`), 200);
  return page.uploads.filter(({ filename }) => filename.startsWith(prefix));
}

async function remove(session: Session, id: string): Promise<void> {
  const { status } = await settled(session, id);
  const path = { ready: `/uploads/${id}/file`, uploading: `/uploads/${id}`, failed: `/uploads/${id}` }[
    status as string
  ];
  if (path) ensureStatus('Removing it', await session.api('DELETE', path), 204);
}

/** Removes the uploads made so far. Those that resist stay in `ids`. */
export async function removeUploads(session: Session): Promise<void> {
  const briefly = { ...session, waitSeconds: Math.min(session.waitSeconds, 10) };
  await Promise.allSettled([...session.ids].map((id) => remove(briefly, id).then(() => session.ids.delete(id))));
}

export function newSession(access: Access, options: SessionOptions): Session {
  return {
    ...access,
    ...options,
    api: apiAt(access),
    kindList: { kinds: {} },
    fileType: options.sample ?? (COMMON_FILE_TYPES[0] as FileType),
    smallSize: 0,
    prefix: `direct-uploads-check-${randomBytes(4).toString('hex')}-`,
    ids: new Set(),
  };
}
