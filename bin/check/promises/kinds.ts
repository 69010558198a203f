import type { Upload, UploadPage } from '../../../protocol/wire.js';
import { ensure, ensureEqual, ensureProblem, ensureStatus, isRefusal, NotApplicable, summary } from '../expect.js';
import { fitToKind } from '../fit-to-stack.js';
import { request } from '../http.js';
import { type Check, newFile, read, requestFor, type Session, type TestFile, tryCreate, waitFor } from '../session.js';
import { submit, uploadSingle } from '../steps.js';

function kindNames({ kindList }: Session): string[] {
  const names = Object.keys(kindList.kinds);
  if (names.length === 0) throw new NotApplicable('the stack has no kinds');
  return names;
}

async function isListedUnder(session: Session, kind: string, id: string): Promise<boolean> {
  const answer = await session.api<UploadPage>('GET', `/uploads?${new URLSearchParams({ kind })}`);
  return ensureStatus('Listing a kind', answer, 200).uploads.some((upload) => upload.id === id);
}

/** A ready file of each kind that takes a test file. */
async function uploadEachKind(session: Session): Promise<{ upload: Upload; file: TestFile }[]> {
  const names = kindNames(session);
  const fitted = [];
  for (const kind of names) fitted.push(kind === session.kind ? session : await fitToKind(session, kind));
  const uploaded = [];
  for (const ofKind of fitted.filter((one) => typeof one !== 'string')) {
    const file = newFile(ofKind);
    uploaded.push({ file, upload: await uploadSingle(ofKind, file) });
  }
  return uploaded;
}

const isPublic = ({ url = '' }: Upload): boolean => !url.includes('?');
const pathOf = ({ key = '' }: Upload): string => key.split('/').map(encodeURIComponent).join('/');

async function ensureServedSafely(session: Session, upload: Upload, file: TestFile): Promise<void> {
  ensureEqual('The URL, when read again,', (await read(session, upload.id)).url, upload.url);
  const answer = await request('GET', upload.url ?? '');
  ensureStatus('The public URL', answer, 200);
  ensure(answer.bytes.equals(file.bytes), 'The public file differs from what was sent');
  ensureEqual('X-Content-Type-Options', answer.headers.get('x-content-type-options'), 'nosniff');
  ensure(answer.headers.get('content-security-policy')?.includes('sandbox'), 'The answer has no sandbox policy');
}

export const KIND_CHECKS: Check[] = [
  {
    name: 'kinds',
    promise: 'An upload needs a known kind, keeps it, and is held to its size limit',
    async run(session) {
      const names = kindNames(session);
      const { kinds, hasPolicy } = session.kindList;
      const asked = requestFor(session, newFile(session));
      const unknown = await tryCreate(session, { ...asked, kind: 'no-such-kind' });
      ensure(isRefusal(unknown), `An unknown kind answered ${summary(unknown)}`);
      if (!hasPolicy) {
        const size = (kinds[session.kind ?? '']?.maxFileSize ?? 0) + 1;
        ensureProblem("a file over the kind's limit", await tryCreate(session, { ...asked, size }), 413, 'too_large');
      }
      const { id, kind = '' } = await uploadSingle(session, newFile(session));
      ensureEqual("The record's kind", kind, session.kind);
      await waitFor(
        session,
        'the file to be listed',
        async () => (await isListedUnder(session, kind, id)) || undefined,
      );
      const other = names.find((name) => name !== kind);
      ensure(!other || !(await isListedUnder(session, other, id)), `The file is also listed as ${other}`);
    },
  },
  {
    name: 'inspect',
    promise: 'A file that inspect refuses is rejected, and cannot be fetched',
    async run(session) {
      if (!session.refusedSample) throw new NotApplicable('no --refused-sample was given');
      const { filename, bytes } = session.refusedSample;
      const upload = await submit(session, { filename: session.prefix + filename, bytes });
      ensureEqual('The outcome', [upload.status, upload.error?.code], ['rejected', 'content_rejected']);
      const download = await session.api('GET', `/uploads/${upload.id}/file`);
      ensure(isRefusal(download), `Asking for the rejected file answered ${summary(download)}`);
    },
  },
  {
    name: 'public',
    promise: 'A public file has a lasting URL that runs no script, and the CDN serves no private one',
    async run(session) {
      const uploaded = await uploadEachKind(session);
      const shown = uploaded.filter(({ upload }) => isPublic(upload));
      if (!shown[0]) throw new NotApplicable('no public kind takes the test files');
      for (const { upload, file } of shown) await ensureServedSafely(session, upload, file);
      const base = shown[0].upload.url?.slice(0, -pathOf(shown[0].upload).length);
      for (const { upload } of uploaded.filter((one) => !shown.includes(one))) {
        const answer = await request('GET', base + pathOf(upload));
        ensure(isRefusal(answer), `The CDN answered ${summary(answer)} for a private file of kind ${upload.kind}`);
      }
    },
  },
];
