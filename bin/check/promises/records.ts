import { randomUUID } from 'node:crypto';
import { MAX_OBJECT_SIZE } from '../../../protocol/limits.js';
import type { BatchResults, CreatedUpload, Upload } from '../../../protocol/wire.js';
import { ensure, ensureEqual, ensureProblem, ensureStatus, ensureStored, isRefusal, Skip, summary } from '../expect.js';
import { request, send } from '../http.js';
import { type Check, listOwn, newFile, read, requestFor, settled, tryCreate, waitFor } from '../session.js';
import {
  complete,
  create,
  createMultipart,
  createSingle,
  ensureReady,
  ensureSameBytes,
  ensureVerified,
  finish,
  sendParts,
  signedUrl,
  uploadSingle,
  withTarget,
} from '../steps.js';

const AWKWARD_NAME = ' città تقرير "a+b" 50%';

export const RECORD_CHECKS: Check[] = [
  {
    name: 'names',
    promise: 'A name and metadata come back as sent, also in the download',
    async run(session) {
      const file = newFile(session, session.smallSize, AWKWARD_NAME);
      const note = { text: '<b>Ö</b>\n', list: [1, null] };
      const upload = await uploadSingle(session, file, { metadata: { ...session.metadata, note } });
      ensureEqual('The name', upload.filename, file.filename);
      ensureEqual('The metadata', upload.metadata.note, note);
      const disposition = (await ensureSameBytes(session, upload, file)).headers.get('content-disposition') ?? '';
      const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1] ?? '';
      ensureEqual("The download's name", decodeURIComponent(encoded), file.filename);
    },
  },
  {
    name: 'download-type',
    promise: 'A download has the type of its record, whatever header came with the bytes',
    async run(session) {
      const file = newFile(session);
      const { id, target } = await createSingle(session, file);
      const asPage = await send({ ...target, headers: { ...target.headers, 'content-type': 'text/html' } }, file.bytes);
      if (isRefusal(asPage)) ensureStored('a PUT', await send(target, file.bytes));
      const upload = await finish(session, id);
      const { headers } = await ensureSameBytes(session, upload, file);
      ensureEqual("The download's type", headers.get('content-type'), upload.contentType);
    },
  },
  {
    name: 'repeat',
    promise: 'Create and complete can be repeated, and give the same upload',
    async run(session) {
      const file = newFile(session);
      const requestId = randomUUID();
      const { id, target } = await createSingle(session, file, { requestId });
      ensureEqual('The id from a repeated create', (await create(session, file, { requestId })).id, id);
      ensureStored('a PUT', await send(target, file.bytes));
      const raced = await Promise.all([finish(session, id), finish(session, id)]);
      const { key } = await finish(session, id);
      for (const upload of raced) ensureEqual('The key from a repeated complete', upload.key, key);
    },
  },
  {
    name: 'batch',
    promise: 'Small files can be created and completed many at a time',
    async run(session) {
      const files = [newFile(session), newFile(session)];
      const json = { uploads: files.map((file) => requestFor(session, file)) };
      const created = await session.api<BatchResults<CreatedUpload>>('POST', '/batch/create', { json });
      const { results } = ensureStatus('A batch of creates', created, 200);
      for (const result of results) if ('upload' in result) session.ids.add(result.upload.id);

      const sent = [];
      for (const [index, file] of files.entries()) {
        const result = results[index];
        ensure(result, 'The batch has too few results');
        if ('error' in result) {
          throw new (result.error.status === 403 ? Skip : Error)(`an entry was refused: ${result.error.detail}`);
        }
        ensureStored('a PUT', await send(withTarget(result.upload).target, file.bytes));
        sent.push({ id: result.upload.id, file });
      }
      const uploads = sent.map(({ id }) => ({ id }));
      ensureStatus(
        'A batch of completes',
        await session.api<Upload>('POST', '/batch/complete', { json: { uploads } }),
        200,
      );
      for (const { id, file } of sent) await ensureVerified(session, ensureReady(await settled(session, id)), file);
    },
  },
  {
    name: 'list',
    promise: "The caller's uploads are listed, newest first",
    async run(session) {
      const ids = [(await uploadSingle(session, newFile(session))).id, (await create(session, newFile(session))).id];
      const listed = await waitFor(session, 'both uploads to be listed', async () => {
        const found = (await listOwn(session)).map(({ id }) => id).filter((id) => ids.includes(id));
        return found.length === ids.length ? found : undefined;
      });
      ensureEqual('The order', listed, ids.toReversed());
    },
  },
  {
    name: 'deduplicate',
    promise: 'A file that is already there is not sent again, when so asked',
    async run(session) {
      const file = newFile(session);
      const { id } = await uploadSingle(session, file);
      // The index that finds it may lag.
      await waitFor(session, 'create to answer with the ready file', async () => {
        const answer = await create(session, file, { deduplicate: true });
        if (answer.id === id) return answer;
        await session.api('DELETE', `/uploads/${answer.id}`);
        return undefined;
      });
      ensure((await create(session, file)).id !== id, 'The ready file was given without deduplicate');
    },
  },
  {
    name: 'too-large',
    promise: 'A file over the size limit is refused before a byte is sent',
    async run(session) {
      const answer = await tryCreate(session, { ...requestFor(session, newFile(session)), size: MAX_OBJECT_SIZE + 1 });
      ensureProblem('create', answer, 413, 'too_large');
      ensure(
        answer.headers.get('content-type')?.startsWith('application/problem+json'),
        'The error is not problem+json',
      );
    },
  },
  {
    name: 'abort',
    promise: 'An aborted upload takes no more parts and never becomes ready',
    async run(session) {
      const { id, parts } = await createMultipart(session, newFile(session));
      await sendParts(parts);
      ensureStatus('Abort', await session.api('DELETE', `/uploads/${id}`), 204);
      ensureStatus('A repeated abort', await session.api('DELETE', `/uploads/${id}`), 204);
      const late = await send(parts[0].target, parts[0].bytes);
      ensure(isRefusal(late), `The store answered ${summary(late)} to a part after the abort`);
      ensureStatus('Complete after the abort', await complete(session, id), 409, 410);
      ensureEqual('The status', (await read(session, id)).status, 'aborted');
    },
  },
  {
    name: 'delete',
    promise: 'Abort leaves a ready file alone, and delete removes its bytes',
    async run(session) {
      const file = newFile(session);
      const upload = await uploadSingle(session, file);
      const path = `/uploads/${upload.id}`;
      ensureProblem('aborting a ready file', await session.api('DELETE', path), 409, 'wrong_state');
      await ensureSameBytes(session, upload, file);
      const url = await signedUrl(session, upload.id);
      ensureStatus('Delete', await session.api('DELETE', `${path}/file`), 204);
      ensureEqual('The status', (await read(session, upload.id)).status, 'deleted');
      ensureStatus('An earlier download link', await request('GET', url), 403, 404);
    },
  },
];
