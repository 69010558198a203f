import { drainQueue } from '../support/promise.js';
import { expectStatus, finish, LARGE, MEDIUM, partsDigest, SMALL, stage, staged } from './steps.js';
import { tusCreate, tusPiece } from './tus-steps.js';

const ready = async (user, request = {}) => finish(user, await staged(user, SMALL, undefined, request));

/** They need the kinds of `WITH_KINDS`. */
export const BACK_END_FLOWS = [
  {
    name: 'inspection',
    shows: ['Complete Invoke', 'client GetObject', 'Complete CopyObject #2'],
    prepare: (user) => staged(user, SMALL, undefined, { kind: 'inspected' }),
    run: finish,
  },
  {
    name: 'inspection in the queue',
    shows: ['Completion Invoke', 'Completion UploadPartCopy'],
    prepare: (user) => staged(user, LARGE, partsDigest, { kind: 'inspected' }),
    run: finish,
  },
  {
    name: 'refusal by the inspection',
    shows: ['Complete Invoke', 'Complete PutEvents'],
    prepare: (user) => staged(user, SMALL, undefined, { kind: 'inspected', metadata: { refuse: true } }),
    run: (user, { id }) => user.call('POST', `/uploads/${id}/complete`, {}, 422),
  },
  {
    name: 'lock',
    shows: ['Manage PutItem'],
    prepare: ready,
    async run(user, file) {
      await user.manage('claim', { id: file.id, lock: true });
      await user.call('DELETE', `/uploads/${file.id}/file`, undefined, 403);
      await expectStatus(user, file, 'ready');
    },
  },
  {
    name: 'deletion of a public file',
    shows: ['File DeleteObject #2'],
    prepare: (user) => ready(user, { kind: 'public' }),
    async run(user, file) {
      await user.call('DELETE', `/uploads/${file.id}/file`);
      await expectStatus(user, file, 'deleted');
    },
  },
  {
    name: 'deletion of a locked public file by the back end',
    shows: ['Manage DeleteObject #2', 'Manage PutEvents'],
    async prepare(user) {
      const file = await ready(user, { kind: 'public' });
      await user.manage('claim', { id: file.id, lock: true });
      return file;
    },
    async run(user, file) {
      await user.manage('delete', { id: file.id });
      await expectStatus(user, file, 'deleted');
    },
  },
  {
    name: 'deleteOwner',
    shows: ['Completion DeleteItem #3', 'Completion AbortMultipartUpload', 'Completion PutEvents'],
    async prepare(user) {
      const { endpoint } = await user.call('POST', '/tickets', { expiresIn: 86_400, maxFiles: 2, name: 'named' });
      await finish(user, await stage(user, user.newFile(SMALL), { kind: 'public' }, endpoint), {}, endpoint);
      await staged(user, MEDIUM);
    },
    run: eraseOwner,
  },
  {
    name: 'deleteOwner of a concatenated file',
    shows: ['Completion PutEvents'],
    skips: /^Manage|Query|DeleteItem/,
    async prepare(user) {
      const { filename, bytes } = user.newFile(SMALL);
      const metadata = `filename ${Buffer.from(filename).toString('base64')}`;
      await tusCreate(user, { 'upload-concat': `final;${await tusPiece(user, bytes)}`, 'upload-metadata': metadata });
    },
    run: eraseOwner,
  },
];

async function eraseOwner(user) {
  await user.manage('deleteOwner');
  await drainQueue(user.stack);
}
