import { split } from '../../support/api.js';
import { PART_SIZE } from '../support/miniature.js';
import { drainQueue } from '../support/promise.js';
import { described, TUS, tusCreate, tusPiece, tusSend } from './tus-steps.js';

export const PROTOCOL_FLOWS = [
  {
    name: 'Companion, one request',
    shows: ['Completion CopyObject'],
    async run(user) {
      const file = user.newFile(500);
      const target = await user.call('GET', `/s3/params?filename=${file.filename}`);
      await user.send(target, file.bytes);
      await drainQueue(user.stack);
      await user.download((await user.call('GET', `/uploads/${target.id}`)).url, file);
    },
  },
  {
    name: 'Companion, multipart',
    shows: ['CompanionComplete CompleteMultipartUpload'],
    async run(user) {
      const file = user.newFile(PART_SIZE + 500);
      const { uploadId } = await user.call('POST', '/s3/multipart', { filename: file.filename });
      const path = `/s3/multipart/${uploadId}`;
      for (const [index, piece] of split(file.bytes, PART_SIZE).entries()) {
        await user.send({ method: 'PUT', ...(await user.call('GET', `${path}/${index + 1}`)) }, piece);
      }
      const parts = await user.call('GET', path);
      await user.download((await user.call('POST', `${path}/complete`, { parts })).location, file);
    },
  },
  {
    name: 'tus',
    shows: ['Tus DeleteObjects', 'Tus UploadPart #2', 'Tus CompleteMultipartUpload'],
    // Small enough chunks to be merged, and enough of them to be joined into a part.
    async run(user) {
      const file = user.newFile(PART_SIZE + 600);
      const created = await tusCreate(user, { 'upload-length': String(file.size), ...described(file) });
      await user.download(await tusSend(user, created.get('location'), file.bytes, 600), file);
    },
  },
  {
    name: 'tus, deferred length',
    shows: ['Tus UpdateItem #2'],
    async prepare(user) {
      const file = user.newFile(500);
      return {
        ...file,
        url: (await tusCreate(user, { 'upload-defer-length': '1', ...described(file) })).get('location'),
      };
    },
    async run(user, file) {
      await user.download(await tusSend(user, file.url, file.bytes, 500, { 'upload-length': '500' }), file);
    },
  },
  {
    name: 'tus, concatenation',
    shows: ['Tus UploadPartCopy', 'Tus CompleteMultipartUpload #2'],
    async prepare(user) {
      const file = user.newFile(PART_SIZE + 1000);
      const urls = [];
      for (const piece of split(file.bytes, PART_SIZE + 500)) urls.push(await tusPiece(user, piece));
      return { ...file, urls };
    },
    async run(user, file) {
      const created = await tusCreate(user, { 'upload-concat': `final;${file.urls.join(' ')}`, ...described(file) });
      await user.download(created.get('upload-file-url'), file);
    },
  },
  {
    name: 'tus, termination',
    shows: ['Tus DeleteObjects', 'Tus AbortMultipartUpload'],
    async prepare(user) {
      const file = user.newFile(3 * PART_SIZE);
      const url = (await tusCreate(user, { 'upload-length': String(file.size), ...described(file) })).get('location');
      await tusSend(user, url, file.bytes.subarray(0, 1000), 500);
      return url;
    },
    async run(user, url) {
      await user.persist(async () => {
        const response = await user.request('DELETE', url, undefined, TUS);
        return response.status === 404 ? new Response() : response;
      });
      await user.persist(() => user.request('HEAD', url, undefined, TUS), 404);
    },
  },
  {
    name: 'form',
    shows: ['Form CopyObject #2'],
    // Otherwise the two files race to open the rate limit's minute, and the number of calls varies.
    prepare: (user) => user.call('POST', '/uploads', { filename: 'never-sent.bin', size: 1 }),
    async run(user) {
      const files = [user.newFile(500), user.newFile(600)];
      const form = new FormData();
      for (const { filename, bytes } of files) form.append('files[]', new Blob([bytes]), filename);
      const { uploads } = await user.call('POST', '/form', form);
      for (const [index, file] of files.entries()) await user.download(uploads[index].url, file);
    },
  },
];
