import { MIN_PART_SIZE } from '../../protocol/limits.js';
import { countParts, partRange } from '../../protocol/parts.js';
import type { CreatedUpload, CreateRequest, SignedParts, Target, Upload } from '../../protocol/wire.js';
import { ensure, ensureEqual, ensureStatus, ensureStored, Skip, skipIfLimited } from './expect.js';
import { type Answer, type Bytes, request, send } from './http.js';
import { composite, digest } from './sample.js';
import { listOwn, newFile, requestFor, type Session, settled, type TestFile, tryCreate, waitFor } from './session.js';

export type OpenUpload = CreatedUpload & { target: Target };

export interface Part {
  target: Target;
  bytes: Bytes;
}

export async function create(
  session: Session,
  file: TestFile,
  changes?: Partial<CreateRequest>,
): Promise<CreatedUpload> {
  const answer = await tryCreate(session, { ...requestFor(session, file), ...changes });
  return ensureStatus('Create', skipIfLimited(answer), 201);
}

export function withTarget(upload: CreatedUpload): OpenUpload {
  const [target] = upload.parts;
  ensure(target, 'Create gave no target for a one-request upload');
  return { ...upload, target };
}

export async function createSingle(
  session: Session,
  file: TestFile,
  changes?: Partial<CreateRequest>,
): Promise<OpenUpload> {
  return withTarget(await create(session, file, changes));
}

/** A file of at least two parts. */
export function newLargerFile(session: Session): TestFile {
  return newFile(session, MIN_PART_SIZE + session.smallSize);
}

/** Creates a multipart upload and signs its parts; with `sha256-parts`, unless `changes` say otherwise. */
export async function createMultipart(
  session: Session,
  file: TestFile,
  changes: Partial<CreateRequest> = {},
): Promise<{ id: string; parts: [Part, ...Part[]] }> {
  const size = file.bytes.length;
  const pieces = Array.from({ length: countParts(size, MIN_PART_SIZE) }, (_, index) => {
    const { start, end } = partRange(size, MIN_PART_SIZE, index + 1);
    return file.bytes.subarray(start, end);
  });
  const checksum = changes.checksum ?? { algorithm: 'sha256-parts', value: composite(pieces) };
  const { id, partCount } = await create(session, file, { partSize: MIN_PART_SIZE, ...changes, checksum });
  ensureEqual('partCount', partCount, pieces.length);

  const hashed = checksum.algorithm === 'sha256-parts';
  const wanted = pieces.map((piece, index) => ({ partNumber: index + 1, sha256: hashed ? digest(piece) : undefined }));
  const answer = await session.api<SignedParts>('POST', `/uploads/${id}/parts`, { json: { parts: wanted } });
  const targets = ensureStatus('Signing parts', answer, 200).parts;
  ensureEqual('The number of signed parts', targets.length, pieces.length);
  return { id, parts: targets.map((target, index) => ({ target, bytes: pieces[index] })) as [Part, ...Part[]] };
}

export async function sendParts(parts: Part[]): Promise<void> {
  await Promise.all(
    parts.map(async ({ target, bytes }) => ensureStored(`part ${target.partNumber}`, await send(target, bytes))),
  );
}

export function complete({ api }: Session, id: string): Promise<Answer<Upload>> {
  return api<Upload>('POST', `/uploads/${id}/complete`);
}

export function ensureReady(upload: Upload): Upload {
  if (upload.error?.code === 'content_rejected') throw new Skip(`inspect refused the file: ${upload.error.message}`);
  const reason = upload.error ? ` (${upload.error.message})` : '';
  ensure(upload.status === 'ready', `The upload is ${upload.status}${reason}, not ready`);
  return upload;
}

export async function finish(session: Session, id: string): Promise<Upload> {
  const upload = ensureStatus('Complete', await complete(session, id), 200, 202, 422);
  return ensureReady(upload.status === 'ready' ? upload : await settled(session, id));
}

/** Sends a file and completes it, whatever comes of that. */
export async function submit(session: Session, file: TestFile): Promise<Upload> {
  const { id, target } = await createSingle(session, file);
  ensureStored(`a ${target.method}`, await send(target, file.bytes));
  await complete(session, id);
  return settled(session, id);
}

export async function uploadSingle(
  session: Session,
  file: TestFile,
  changes?: Partial<CreateRequest>,
): Promise<Upload> {
  const { id, target } = await createSingle(session, file, changes);
  ensureStored(`a ${target.method}`, await send(target, file.bytes));
  return finish(session, id);
}

/** The signed download. A record's `url` may lead to a CDN, which has a check of its own. */
export async function signedUrl({ api }: Session, id: string): Promise<string> {
  const answer = await api('GET', `/uploads/${id}/file`);
  ensureStatus('Asking for the file', answer, 302);
  return answer.headers.get('location') ?? '';
}

export async function ensureSameBytes(session: Session, upload: Upload, file: TestFile): Promise<Answer> {
  ensure(upload.key && upload.url, 'A ready record lacks its key or url');
  const answer = await request('GET', await signedUrl(session, upload.id));
  ensureStatus('The download', answer, 200);
  ensure(answer.bytes.equals(file.bytes), 'The download differs from what was sent');
  return answer;
}

export async function ensureVerified(session: Session, upload: Upload, file: TestFile): Promise<void> {
  ensureEqual('checksum.verified', upload.checksum?.verified, true);
  await ensureSameBytes(session, upload, file);
}

/** For the protocols, whose answers do not have to give the upload's id. */
export async function findByName(session: Session, file: TestFile): Promise<string> {
  const { id } = await waitFor(session, 'the upload to be listed', async () =>
    (await listOwn(session)).find(({ filename }) => filename === file.filename),
  );
  session.ids.add(id);
  return id;
}
