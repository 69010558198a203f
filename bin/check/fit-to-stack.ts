import type { KindList } from '../../protocol/wire.js';
import { ensure, isRefusal, summary } from './expect.js';
import type { Answer } from './http.js';
import { COMMON_FILE_TYPES, SMALL_SIZES, UNIQUE_BYTES } from './sample.js';
import { newFile, removeUploads, requestFor, type Session, tryCreate } from './session.js';
import { submit } from './steps.js';

function ensureAnswering(subject: string, answer: Answer): void {
  ensure(answer.status !== 401, `The endpoint does not take this credential: ${summary(answer)}`);
  ensure(answer.status < 500, `${subject} answered ${summary(answer)}`);
}

/** A copy of the session with a type and a size of file that create takes as this kind; or else the refusal. */
async function fitToLimits(session: Session, kind: string | undefined): Promise<Session | string> {
  const { sample } = session;
  const fileTypes = sample ? [sample] : [...COMMON_FILE_TYPES];
  const sizes = sample ? [sample.head.length + UNIQUE_BYTES, ...SMALL_SIZES] : [...SMALL_SIZES];
  let refusal: Answer | undefined;
  while (fileTypes[0] && sizes[0]) {
    const fitted = { ...session, kind, fileType: fileTypes[0], smallSize: sizes[0] };
    const answer = await tryCreate(fitted, requestFor(fitted, newFile(fitted)));
    if (answer.status === 201) return fitted;
    ensureAnswering('Creating an upload', answer);
    ensure(answer.status !== 404, 'There is no upload service at this endpoint: POST /uploads answered 404.');
    ensure(isRefusal(answer), `Creating an upload answered ${summary(answer)}`);
    (answer.body.code === 'type_not_allowed' ? fileTypes : sizes).shift();
    if (!refusal || refusal.body.code === 'type_not_allowed') refusal = answer;
  }
  return `It answered ${summary(refusal as Answer)}`;
}

/** As `fitToLimits`, but the file must also get past `inspect`. Any other fault is left for the checks to name. */
export async function fitToKind(session: Session, kind: string | undefined): Promise<Session | string> {
  const fitted = await fitToLimits(session, kind);
  if (typeof fitted === 'string') return fitted;
  await removeUploads(fitted);
  const upload = await submit(fitted, newFile(fitted)).catch(() => undefined);
  await removeUploads(fitted);
  return upload?.error?.code === 'content_rejected' ? `Its inspect function said: ${upload.error.message}` : fitted;
}

/** The kinds that take the largest files come first, since they let the most checks run. */
function kindsToTry({ kinds }: KindList, chosen: string | undefined): (string | undefined)[] {
  const names = Object.keys(kinds).sort((a, b) => (kinds[b]?.maxFileSize ?? 0) - (kinds[a]?.maxFileSize ?? 0));
  if (chosen === undefined) return names.length > 0 ? names : [undefined];
  ensure(names.includes(chosen), `The stack has no kind "${chosen}". It has: ${names.join(', ') || 'none'}.`);
  return [chosen];
}

/** Finds a kind, a type and a size of file that the stack takes, and keeps them in the session. */
export async function fitToStack(session: Session): Promise<void> {
  const listed = await session.api<KindList>('GET', '/kinds');
  ensureAnswering('Listing the kinds', listed);
  // An older stack has no such route.
  if (listed.body.kinds) session.kindList = listed.body;
  let refusal: string | undefined;
  for (const kind of kindsToTry(session.kindList, session.kind)) {
    const fitted = await fitToKind(session, kind);
    if (typeof fitted !== 'string') return void Object.assign(session, fitted);
    refusal ??= fitted;
  }
  throw new Error(`The stack takes none of the test files; try --sample or --meta. ${refusal}`);
}
