import { MAX_BUFFERED_PART_SIZE, MiB } from '../../../protocol/limits.js';
import type { PartPage, Target, TargetMethod } from '../../../protocol/wire.js';
import {
  ensure,
  ensureEqual,
  ensureProblem,
  ensureStatus,
  ensureStored,
  isFromS3,
  isRefusal,
  NotApplicable,
  Skip,
  summary,
} from '../expect.js';
import { type Bytes, send } from '../http.js';
import { damaged, digest } from '../sample.js';
import { type Check, newFile, requestFor, type Session, settled, tryCreate } from '../session.js';
import {
  complete,
  createMultipart,
  createSingle,
  ensureReady,
  ensureSameBytes,
  ensureVerified,
  finish,
  newLargerFile,
  sendParts,
  uploadSingle,
  withTarget,
} from '../steps.js';

const QUEUED_SIZE = MAX_BUFFERED_PART_SIZE + MiB;

/** Where the store lets wrong bytes in, says whether completion still kept them out. */
async function ensureStoreRefuses(session: Session, id: string, target: Target, bytes: Bytes): Promise<void> {
  // Some stores refuse by hanging up. Nothing may then have been kept.
  const answer = await send(target, bytes).catch(() => undefined);
  if (!answer)
    return ensureProblem('complete after a broken request', await complete(session, id), 409, 'parts_missing');
  if (isRefusal(answer)) return;
  ensure(answer.status < 300, `The store answered ${summary(answer)}, which is no refusal`);
  await complete(session, id);
  const { status } = await settled(session, id);
  if (status === 'rejected' && !isFromS3(answer))
    throw new Skip('this store does not check them, so complete rejected the file');
  throw new Error(`The store took them, and the upload ${status === 'ready' ? 'became READY' : `was then ${status}`}`);
}

function checksOfOneRequest(method: TargetMethod): Check[] {
  const name = method.toLowerCase();
  const by = method === 'PUT' ? 'by PUT' : 'by form POST';
  return [
    {
      name,
      promise: `A file sent ${by} is verified, and comes back the same`,
      async run(session) {
        const file = newFile(session);
        const upload = await uploadSingle(session, file, { method });
        ensureEqual("The record's checksum", upload.checksum?.value, digest(file.bytes));
        await ensureVerified(session, upload, file);
      },
    },
    {
      name: `${name}-digest`,
      promise: `The store refuses damaged bytes sent ${by}`,
      async run(session) {
        const file = newFile(session);
        const { id, target } = await createSingle(session, file, { method });
        await ensureStoreRefuses(session, id, target, damaged(file.bytes));
        // Shows that it was the damage that was refused.
        ensureStored('the right bytes', await send(target, file.bytes));
      },
    },
  ];
}

export const BYTES_CHECKS: Check[] = [
  ...checksOfOneRequest('PUT'),
  ...checksOfOneRequest('POST'),
  {
    name: 'second-address',
    promise: 'The bucket also takes a file under its other name',
    async run(session) {
      const file = newFile(session);
      const { id, target } = await createSingle(session, file, { method: 'POST' });
      if (!target.alternateUrl) throw new NotApplicable('the bucket has one address');
      ensureStored('a form POST', await send({ ...target, url: target.alternateUrl }, file.bytes));
      await ensureVerified(session, await finish(session, id), file);
    },
  },
  {
    name: 'length',
    promise: 'The store refuses more bytes than were declared',
    async run(session) {
      const file = newFile(session);
      for (const method of ['PUT', 'POST'] as const) {
        // The digest is that of the longer body, so that only the length is wrong.
        const longer = Buffer.concat([file.bytes, Buffer.from('!')]);
        const checksum = { algorithm: 'sha256', value: digest(longer) } as const;
        const { id, target } = await createSingle(session, file, { method, checksum });
        await ensureStoreRefuses(session, id, target, longer);
      }
    },
  },
  {
    name: 'empty',
    promise: 'An empty file is verified too',
    async run(session) {
      const file = newFile(session, 0);
      const created = await tryCreate(session, requestFor(session, file));
      if (isRefusal(created)) throw new Skip(`the stack's limits forbid it: ${created.body.detail}`);
      const { id, target } = withTarget(ensureStatus('Create', created, 201));
      ensureStored('an empty body', await send(target, file.bytes));
      const { body } = await complete(session, id);
      // No empty file is an image or a PDF.
      if (body.code === 'type_not_allowed') throw new Skip(`the stack's limits forbid it: ${body.detail}`);
      await ensureVerified(session, await finish(session, id), file);
    },
  },
  {
    name: 'resume',
    promise: 'An upload in parts tells what it has and lacks, and goes on from there',
    async run(session) {
      const file = newLargerFile(session);
      const { id, parts } = await createMultipart(session, file);
      const [first, ...rest] = parts;
      await sendParts(rest);
      const listed = ensureStatus('Listing parts', await session.api<PartPage>('GET', `/uploads/${id}/parts`), 200);
      ensureEqual(
        'The list of stored parts',
        listed.parts.map(({ partNumber, size }) => [partNumber, size]),
        rest.map(({ target, bytes }) => [target.partNumber, bytes.length]),
      );
      const early = await complete(session, id);
      ensureProblem('an early complete', early, 409, 'parts_missing');
      ensureEqual('missingParts', early.body.missingParts, [1]);
      await sendParts([first]);
      await ensureVerified(session, await finish(session, id), file);
    },
  },
  {
    name: 'part-digest',
    promise: 'The store refuses a damaged part',
    async run(session) {
      const { id, parts } = await createMultipart(session, newFile(session));
      const [{ target, bytes }, ...rest] = parts;
      await sendParts(rest);
      await ensureStoreRefuses(session, id, target, damaged(bytes));
      ensureStored('the right part', await send(target, bytes));
    },
  },
  {
    name: 'wrong-checksum',
    promise: 'A file that does not match its checksum is rejected, and cannot be fetched',
    async run(session) {
      const file = newLargerFile(session);
      const checksum = { algorithm: 'sha256', value: digest(damaged(file.bytes)) } as const;
      const { id, parts } = await createMultipart(session, file, { checksum });
      await sendParts(parts);
      ensureStatus('Complete', await complete(session, id), 422, 202);
      const upload = await settled(session, id);
      ensureEqual('The outcome', [upload.status, upload.error?.code], ['rejected', 'checksum_mismatch']);
      const download = await session.api('GET', `/uploads/${id}/file`);
      ensure(isRefusal(download), `Asking for the rejected file answered ${summary(download)}`);
    },
  },
  {
    name: 'whole-checksum',
    promise: "A file in parts is verified against the whole file's checksum",
    async run(session) {
      const file = newLargerFile(session);
      const checksum = { algorithm: 'md5', value: digest(file.bytes, 'md5') } as const;
      const { id, parts } = await createMultipart(session, file, { checksum });
      await sendParts(parts);
      await ensureVerified(session, await finish(session, id), file);
    },
  },
  {
    name: 'queue',
    promise: 'A file above 64 MiB is finished through the queue',
    async run(session) {
      const file = newFile(session, QUEUED_SIZE);
      const { id, parts } = await createMultipart(session, file);
      await sendParts(parts);
      const answer = await complete(session, id);
      ensureStatus('Complete', answer, 202);
      ensure(answer.headers.has('retry-after'), 'The 202 has no Retry-After');
      const upload = ensureReady(await settled(session, id));
      ensureEqual('checksum.verified', upload.checksum?.verified, true);
      await ensureSameBytes(session, upload, file);
    },
  },
];
