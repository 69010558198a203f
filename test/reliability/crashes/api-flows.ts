/*
 * A flow is `prepare`, which meets no fault, and `run`, every AWS call of which is broken in turn. `shows` names
 * calls that a run must make, in proof that it takes the path that it is named for. `skips` matches calls that
 * another flow breaks, and `varies` those that a run may do without, depending on how its parallel work falls.
 */
import { LONG_WORK_MS } from '../../support/stack.js';
import { intercepting } from '../../support/watch.js';
import { HOUR_MS, UNCLAIMED_EXPIRY_MS, UPLOAD_EXPIRY_MS } from '../support/miniature.js';
import { expectStatus, finish, LARGE, MEDIUM, partsDigest, SMALL, stage, staged, sweep, wholeDigest } from './steps.js';

/**
 * As if each call of this kind took most of an invocation. The clock moves at the function's next call: in the middle
 * of a read, the calls that follow would depend on how the socket splits the body.
 */
async function withSlow(user, slowOperation, work) {
  let previous;
  const stop = user.stack.intercept(({ caller, operation }) => {
    if (caller !== 'Completion') return;
    if (previous === slowOperation) user.stack.advanceClock(LONG_WORK_MS);
    previous = operation;
  });
  return work().finally(stop);
}

export const API_FLOWS = [
  {
    name: 'one request',
    shows: ['Complete CopyObject'],
    run: async (user) => finish(user, await staged(user, SMALL, wholeDigest)),
  },
  {
    name: 'multipart',
    shows: ['Create CreateMultipartUpload', 'Complete CompleteMultipartUpload'],
    async run(user) {
      const file = user.newFile(MEDIUM);
      const upload = await stage(user, file, { checksum: partsDigest(file), requestId: 'repeatable' });
      await user.call('GET', `/uploads/${upload.id}/parts`);
      await finish(user, upload);
    },
  },
  {
    name: 'unknown size',
    shows: ['Complete UpdateItem'],
    prepare: (user) => stage(user, user.newFile(MEDIUM), { size: undefined }),
    run: (user, file) => finish(user, file, { size: file.size, checksum: wholeDigest(file) }),
  },
  {
    name: 'queued multipart copy',
    shows: ['Complete SendMessage', 'Completion UploadPartCopy #3'],
    prepare: (user) => staged(user, LARGE, partsDigest),
    run: finish,
  },
  {
    name: 'checkpointed copy',
    shows: ['Completion SendMessage', 'Completion ListParts #2'],
    prepare: (user) => staged(user, 33 * 4096, partsDigest),
    run: (user, file) => withSlow(user, 'CreateMultipartUpload', () => finish(user, file)),
    // The 33 copies are alike, and the flow above breaks each of its own.
    skips: /UploadPartCopy #(?!1$|33$)/,
  },
  {
    name: 'checkpointed hashing',
    shows: ['Completion GetObject #3', 'Completion SendMessage #2'],
    prepare: (user) => staged(user, LARGE, wholeDigest),
    run: (user, file) => withSlow(user, 'GetObject', () => finish(user, file)),
  },
  {
    name: 'batch',
    shows: ['Complete CopyObject #2'],
    // Reads, events and deletions that come at the same time are combined.
    varies: /(BatchGetItem|PutEvents|DeleteObject) #(?!1$)|DeleteObjects? #1/,
    async run(user) {
      const files = [user.newFile(SMALL), user.newFile(SMALL)];
      const batch = async (path, uploads) => {
        const attempt = async () => {
          const response = await user.request('POST', path, { uploads });
          const { results = [] } = await response.clone().json();
          const statuses = results.map(({ error, upload }) => error?.status ?? (upload.status === 'processing' && 202));
          return statuses.some(Boolean) ? Response.json(results, { status: Math.max(...statuses) }) : response;
        };
        return (await user.persist(attempt)).body.results.map(({ upload }) => upload);
      };
      const wanted = files.map(({ filename, size }) => ({ filename, size, requestId: filename }));
      const created = await batch('/batch/create', wanted);
      for (const [index, { parts }] of created.entries()) await user.send(parts[0], files[index].bytes);
      const ids = created.map(({ id }) => ({ id }));
      for (const [index, { url }] of (await batch('/batch/complete', ids)).entries()) {
        await user.download(url, files[index]);
      }
    },
  },
  {
    name: 'upload link',
    shows: ['Create UpdateItem #5'],
    prepare: (user) => user.call('POST', '/tickets', { expiresIn: 86_400, maxFiles: 1 }),
    async run(user, { endpoint }) {
      await finish(user, await stage(user, user.newFile(SMALL), { requestId: 'repeatable' }, endpoint), {}, endpoint);
    },
  },
  {
    name: 'rejection',
    shows: ['Complete PutEvents'],
    prepare: (user) => stage(user, user.newFile(MEDIUM), { checksum: wholeDigest(user.newFile(MEDIUM)) }),
    run: (user, { id }) => user.call('POST', `/uploads/${id}/complete`, {}, 422),
  },
  {
    name: 'abort',
    shows: ['Abort AbortMultipartUpload'],
    prepare: (user) => staged(user, MEDIUM),
    async run(user, file) {
      await user.call('DELETE', `/uploads/${file.id}`);
      await expectStatus(user, file, 'aborted');
    },
  },
  {
    name: 'deletion',
    shows: ['File DeleteObject #2', 'File PutEvents'],
    // Its first event is still owed, so that two go out in one call.
    async prepare(user) {
      const file = await staged(user, SMALL);
      const noEvents = ({ operation }) => (operation === 'PutEvents' ? 'error' : undefined);
      return intercepting(user.stack, noEvents, () => finish(user, file));
    },
    async run(user, file) {
      await user.call('DELETE', `/uploads/${file.id}/file`);
      await expectStatus(user, file, 'deleted');
    },
  },
  {
    name: 'sweep of a stale upload',
    shows: ['Sweep AbortMultipartUpload', 'Sweep PutEvents'],
    sweeps: true,
    async prepare(user) {
      await staged(user, MEDIUM);
      user.stack.advanceClock(UPLOAD_EXPIRY_MS);
    },
    run: sweep,
  },
  {
    name: 'sweep of an unclaimed file',
    shows: ['Sweep DeleteObject #2'],
    sweeps: true,
    skips: /Query/,
    async prepare(user) {
      await finish(user, await staged(user, SMALL));
      user.stack.advanceClock(UNCLAIMED_EXPIRY_MS);
    },
    run: sweep,
  },
  {
    name: 'sweep of stuck work and strays',
    shows: ['Sweep SendMessage', 'Sweep BatchGetItem', 'Sweep DeleteObject #2'],
    sweeps: true,
    skips: /Query|^Completion/,
    varies: /BatchGetItem #(?!1$)/,
    async prepare(user) {
      for (const ending of ['DELETE', 'POST']) {
        const { id, parts, bytes } = await staged(user, SMALL);
        await user.call(ending, `/uploads/${id}${ending === 'POST' ? '/complete' : ''}`);
        await user.send(parts[0], bytes);
      }
      const { id } = await staged(user, LARGE, partsDigest);
      const noMessage = ({ operation }) => (operation === 'SendMessage' ? 'error' : undefined);
      await intercepting(user.stack, noMessage, () => user.request('POST', `/uploads/${id}/complete`));
      user.stack.advanceClock(HOUR_MS);
    },
    run: sweep,
  },
];
