import { MAX_RELAYED_BYTES } from '../../../protocol/limits.js';
import {
  ensure,
  ensureEqual,
  ensureStatus,
  ensureStored,
  isFromS3,
  NotApplicable,
  Skip,
  skipIfLimited,
} from '../expect.js';
import { formOf, request, send } from '../http.js';
import { createTus, ensureArrived, fieldsOf, tusUploadAt } from '../protocol-steps.js';
import { damaged, digest } from '../sample.js';
import { type Check, newFile, read, type Session, type TestFile, waitFor } from '../session.js';
import { findByName, finish } from '../steps.js';
import { allowedOrigin, ensureReadable } from './access.js';

const COMPANION = "Companion's routes are";

/** For the protocols whose bytes pass through a function. */
function newRelayedFile(session: Session): TestFile {
  if (session.smallSize > MAX_RELAYED_BYTES) throw new Skip("the stack's smallest file is too large for one request");
  return newFile(session);
}

export const PROTOCOL_CHECKS: Check[] = [
  {
    name: 'companion-single',
    promise: "Stock Uppy's single request is completed by S3's event",
    async run(session) {
      const file = newFile(session);
      const query = new URLSearchParams({ filename: file.filename, type: '' });
      for (const [name, value] of Object.entries(fieldsOf(session, file))) query.set(`metadata[${name}]`, value);
      const answer = await session.api<{ url: string; fields: Record<string, string> }>('GET', `/s3/params?${query}`);
      const { url, fields } = ensureStatus('/s3/params', skipIfLimited(answer, COMPANION), 200);
      const id = await findByName(session, file);
      const stored = await send({ method: 'POST', url, fields }, file.bytes);
      ensureStored('a form POST', stored);
      if (!isFromS3(stored)) {
        await finish(session, id);
        await ensureArrived(session, file);
        throw new Skip('this store sends the stack no event, so such a file waits for a call of complete');
      }
      await waitFor(session, "S3's event to complete the upload", async () =>
        (await read(session, id)).status === 'uploading' ? undefined : true,
      );
      await ensureArrived(session, file);
    },
  },
  {
    name: 'companion-parts',
    promise: "Stock Uppy's multipart routes work",
    async run(session) {
      const file = newFile(session);
      const json = { filename: file.filename, type: '', metadata: fieldsOf(session, file) };
      const created = await session.api<{ uploadId: string; key: string }>('POST', '/s3/multipart', { json });
      const { uploadId, key } = ensureStatus('Create', skipIfLimited(created, COMPANION), 200, 201);
      await findByName(session, file);
      const path = (end: string): string =>
        `/s3/multipart/${encodeURIComponent(uploadId)}/${end}?${new URLSearchParams({ key })}`;

      const { url } = ensureStatus('Signing a part', await session.api<{ url: string }>('GET', path('1')), 200);
      const stored = await request('PUT', url, { body: file.bytes });
      ensureStored('the part', stored);
      const parts = [{ PartNumber: 1, ETag: stored.headers.get('etag') }];
      const completed = await session.api<{ location?: string }>('POST', path('complete'), { json: { parts } });
      ensure(ensureStatus('Complete', completed, 200).location, 'Complete gave no location');
      await ensureArrived(session, file);
    },
  },
  {
    name: 'tus',
    promise: 'A tus upload goes on from its offset, and ends in a file',
    async run(session) {
      const file = newRelayedFile(session);
      const tus = tusUploadAt(session, await createTus(session, file));
      const half = Math.floor(file.bytes.length / 2);
      ensureStatus('PATCH', await tus.patch(0, file.bytes.subarray(0, half)), 204);
      ensureEqual('Upload-Offset', await tus.readOffset(), half);
      ensureStatus('PATCH', await tus.patch(half, file.bytes.subarray(half)), 204);
      await ensureArrived(session, file);
    },
  },
  {
    name: 'tus-discovery',
    promise: 'OPTIONS tells a tus client the version and the extensions',
    async run(session) {
      // The gateway may answer OPTIONS by itself, so only another method shows whether tus is on.
      skipIfLimited(await session.api('POST', '/tus'), 'tus is');
      const answer = await request('OPTIONS', `${session.apiUrl}/tus`);
      ensureStatus('OPTIONS', answer, 200, 204);
      ensure(answer.headers.get('tus-version')?.includes('1.0.0'), 'The answer has no Tus-Version of 1.0.0');
      ensure(answer.headers.get('tus-extension')?.includes('creation'), 'The answer lists no creation extension');
    },
  },
  {
    name: 'tus-cors',
    promise: "A page can read tus's headers",
    async run(session) {
      const origin = await allowedOrigin(session);
      const answer = await createTus(session, newFile(session), origin);
      ensureReadable("tus's answer", answer, origin, 'Location', 'Upload-Offset', 'Upload-Length');
    },
  },
  {
    name: 'form',
    promise: 'A plain form upload ends in a file',
    async run(session) {
      const file = newRelayedFile(session);
      const body = formOf(fieldsOf(session, file), file.bytes, file.filename);
      const answer = await session.api<{ url?: string }>('POST', '/form', { body });
      const { url } = ensureStatus('The form', skipIfLimited(answer, 'forms are'), 200, 201);
      await ensureArrived(session, file);
      ensure(url, 'The answer has no url');
    },
  },
  {
    name: 'content-md5',
    promise: 'A Content-MD5 header reaches the service, and is held against the bytes',
    async run(session) {
      const file = newRelayedFile(session);
      const { checksum: md5 = '', ...fields } = fieldsOf(session, file);
      const path = `/form?${new URLSearchParams({ ...fields, filename: file.filename })}`;
      const put = (checksum: string) =>
        session.api<{ id?: string }>('PUT', path, { headers: { 'content-md5': checksum }, body: file.bytes });
      const wrong = await put(digest(damaged(file.bytes), 'md5'));
      if (wrong.body.id) session.ids.add(wrong.body.id);
      if (wrong.status === 404 && !wrong.body.code) throw new NotApplicable('forms are switched off');
      ensureStatus('A file with a wrong Content-MD5', wrong, 400, 422);
      ensureStatus('A file with the right Content-MD5', skipIfLimited(await put(md5)), 200, 201);
      await ensureArrived(session, file);
    },
  },
];
