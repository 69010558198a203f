import { MiB } from '../../../protocol/limits.js';
import { ensure, ensureStatus, NotApplicable, skipIfLimited } from '../expect.js';
import { formOf, request } from '../http.js';
import {
  createTus,
  ensureArrived,
  fieldsOf,
  isStreamed,
  type TusUpload,
  tryCreateTus,
  tusUploadAt,
} from '../protocol-steps.js';
import { type Check, newFile, type Session, type TestFile, waitFor } from '../session.js';
import { findByName } from '../steps.js';
import { withLink } from './links.js';

/** More than API Gateway or a Lambda event can carry. */
const LARGE_BYTES = 12 * MiB;
/** More than one part. */
const BYTES_BEFORE_DROP = 9 * MiB;

const newLargeFile = (session: Session): TestFile => newFile(session, Math.max(LARGE_BYTES, session.smallSize));

async function createStreamed(session: Session): Promise<{ file: TestFile; tus: TusUpload }> {
  // A small file shows whether streaming is on, whatever the size limit.
  const small = newFile(session);
  const trial = await tryCreateTus(session, small);
  if (trial.status === 201) await findByName(session, small);
  if (trial.status < 500 && !isStreamed(trial)) throw new NotApplicable('tus is not streamed');
  const file = newLargeFile(session);
  return { file, tus: tusUploadAt(session, await createTus(session, file)) };
}

export const STREAMING_CHECKS: Check[] = [
  {
    name: 'large-tus',
    promise: 'One tus request may carry 12 MiB, and a refusal of one arrives',
    async run(session) {
      const { file, tus } = await createStreamed(session);
      ensureStatus('A PATCH at the wrong offset', await tus.patch(1, file.bytes.subarray(1)), 409);
      ensureStatus('PATCH', await tus.patch(0, file.bytes), 204);
      await ensureArrived(session, file);
    },
  },
  {
    name: 'dropped-tus',
    promise: 'A large tus request that breaks off goes on from what was stored',
    async run(session) {
      const { file, tus } = await createStreamed(session);
      const stalling = new ReadableStream({ start: (body) => body.enqueue(file.bytes.subarray(0, BYTES_BEFORE_DROP)) });
      const connection = new AbortController();
      const sending = tus.patch(0, stalling, connection.signal).catch(() => undefined);
      try {
        await waitFor(session, 'a part to be stored', async () => (await tus.readOffset()) || undefined);
      } finally {
        connection.abort();
        await sending;
      }
      // The offset can still move while the broken request's last bytes are stored.
      const resumed = await waitFor(session, 'the offset to settle', async () => {
        const offset = await tus.readOffset();
        ensure(offset <= BYTES_BEFORE_DROP, `Upload-Offset is ${offset}, more than was sent`);
        const answer = await tus.patch(offset, file.bytes.subarray(offset));
        return answer.status === 409 ? undefined : answer;
      });
      ensureStatus('PATCH', resumed, 204);
      await ensureArrived(session, file);
    },
  },
  {
    name: 'large-form',
    promise: "A form of 12 MiB is taken under a link's streamEndpoint",
    run: (session) =>
      withLink(session, {}, async ({ streamEndpoint }) => {
        if (!streamEndpoint) throw new NotApplicable('forms are not streamed');
        const file = newLargeFile(session);
        const body = formOf(fieldsOf(session, file), file.bytes, file.filename);
        ensureStatus(
          'The form',
          skipIfLimited(await request('POST', `${streamEndpoint}/form`, { body }), 'forms are'),
          200,
          201,
        );
        await ensureArrived(session, file);
      }),
  },
];
