import type { UploadError, UploadsBackend } from '../../../client/backend/index.js';
import { ensure, ensureEqual, ensureProblem, ensureStatus, NotApplicable } from '../expect.js';
import { request } from '../http.js';
import { type Check, newFile, read, type Session, waitFor } from '../session.js';
import { signedUrl, uploadSingle } from '../steps.js';
import { asGuest, LINK_SECONDS } from './links.js';

async function connect({ backend }: Session): Promise<UploadsBackend> {
  if (!backend) throw new NotApplicable('no --manage-function was given');
  return new (await import('../../../client/backend/index.js')).UploadsBackend(backend);
}

function isNotFound(call: Promise<unknown>): Promise<boolean> {
  return call.then(
    () => false,
    (error: UploadError) => {
      if (error.code !== 'not_found') throw error;
      return true;
    },
  );
}

export const BACK_END_CHECKS: Check[] = [
  {
    name: 'back-end',
    promise: 'The back end can read a file, share it, lock it against its owner, and delete it',
    async run(session) {
      const backend = await connect(session);
      const file = newFile(session);
      const { id } = await uploadSingle(session, file);
      const { owner } = await backend.get({ id });
      ensure(await isNotFound(backend.get({ id, owner: session.prefix })), 'The file was found under another owner');
      const shared = await request('GET', (await backend.downloadUrl({ id, owner })).url);
      ensureStatus('The shared URL', shared, 200);
      ensure(shared.bytes.equals(file.bytes), 'The shared file differs from what was sent');
      try {
        await backend.claim({ id, owner, lock: true });
        ensureProblem('deleting a locked file', await session.api('DELETE', `/uploads/${id}/file`), 403, 'forbidden');
      } finally {
        await backend.delete({ id, owner });
      }
      ensureEqual('The status', (await read(session, id)).status, 'deleted');
    },
  },
  {
    name: 'delete-owner',
    promise: "Erasing a made-up owner takes that owner's files and links",
    async run(session) {
      const backend = await connect(session);
      const owner = `${session.prefix}owner`;
      const link = await backend.issueTicket({ owner, expiresIn: LINK_SECONDS }).catch((error: UploadError) => {
        throw error.status && error.status < 500 ? new NotApplicable(error.message) : error;
      });
      // The caller cannot remove these uploads, so they are kept out of the session's.
      const guest = { ...asGuest(session, link.endpoint), ids: new Set<string>() };
      let id: string;
      let url: string;
      try {
        ({ id } = await uploadSingle(guest, newFile(guest)));
        url = await signedUrl(guest, id);
      } finally {
        await backend.deleteOwner({ owner });
      }
      await waitFor(session, 'the file and the link to go', async () => {
        const statuses = [(await request('GET', url)).status, (await guest.api('GET', '/uploads')).status];
        return (!statuses.includes(200) && (await isNotFound(backend.get({ id })))) || undefined;
      });
    },
  },
];
