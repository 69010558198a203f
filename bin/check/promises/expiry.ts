import { setTimeout as sleep } from 'node:timers/promises';
import type { Upload, Usage } from '../../../protocol/wire.js';
import { ensure, ensureProblem, ensureStatus, isRefusal, NotApplicable, summary } from '../expect.js';
import { request, send } from '../http.js';
import { type Check, listOwn, newFile, read, type Session, waitFor } from '../session.js';
import { complete, createSingle, signedUrl, uploadSingle } from '../steps.js';

/** Signed requests count in whole seconds. */
const MARGIN_MS = 2000;

/** By the service's own times, so that this machine's clock does not matter. */
function lifetimeMs({ createdAt, expiresAt }: Upload): number {
  return expiresAt === undefined ? Number.POSITIVE_INFINITY : Date.parse(expiresAt) - Date.parse(createdAt);
}

const endsInTime = (session: Session, upload: Upload): boolean => lifetimeMs(upload) <= session.waitSeconds * 1000;

/** A deployed stack sweeps on its schedule. A local one is told to. */
function waitForSweep(session: Session, isSwept: () => Promise<boolean>): Promise<true> {
  return waitFor(session, 'the sweep', async () => {
    if (session.controlUrl) await request('POST', `${session.controlUrl}/sweep`);
    return (await isSwept()) || undefined;
  });
}

async function ensureUnclaimedIsDeleted(session: Session, upload: Upload): Promise<void> {
  const url = await signedUrl(session, upload.id);
  await sleep(lifetimeMs(upload));
  await waitForSweep(
    session,
    async () => (await read(session, upload.id)).status === 'deleted' && isRefusal(await request('GET', url)),
  );
}

/** Usage falls only once the sweep has ended the upload. */
async function ensureExpiredIsRefunded(session: Session): Promise<void> {
  const upload = await createSingle(session, newFile(session));
  if (!endsInTime(session, upload)) throw new NotApplicable('uploadExpiry and unclaimedExpiry are longer than --wait');
  if (!session.token) throw new NotApplicable('an upload link cannot read the usage');
  const readUsage = async (): Promise<number> =>
    ensureStatus('Reading the usage', await session.api<Usage>('GET', '/usage'), 200).usedBytes;
  await waitFor(session, 'the upload to be listed', async () =>
    (await listOwn(session)).find(({ id }) => id === upload.id),
  );
  const charged = await readUsage();
  await sleep(lifetimeMs(upload));
  await waitForSweep(session, async () => (await readUsage()) < charged);
}

export const EXPIRY_CHECKS: Check[] = [
  {
    name: 'expiry',
    promise: 'An expired upload takes no bytes and cannot be completed',
    async run(session) {
      const file = newFile(session);
      const upload = await createSingle(session, file);
      if (!endsInTime(session, upload)) throw new NotApplicable('uploadExpiry is longer than --wait');
      await sleep(lifetimeMs(upload) + MARGIN_MS);
      const late = await send(upload.target, file.bytes);
      ensure(isRefusal(late), `The store answered ${summary(late)} to bytes after the expiry`);
      ensureProblem('a late complete', await complete(session, upload.id), 410, 'expired');
    },
  },
  {
    name: 'sweep',
    promise: 'The sweep removes what has run out',
    async run(session) {
      const upload = await uploadSingle(session, newFile(session));
      await (endsInTime(session, upload)
        ? ensureUnclaimedIsDeleted(session, upload)
        : ensureExpiredIsRefunded(session));
    },
  },
];
