import { inspect, isErased, isUpload } from './inspect.js';
import { isUninspected } from './kinds.js';
import { HOUR_MS, UPLOAD_EXPIRY_MS } from './miniature.js';

const EVENTS_OWED = {
  ready: ['ready'],
  deleted: ['deleted', 'ready'],
  rejected: ['rejected'],
  expired: ['expired'],
  aborted: [],
};

const COUNTERS = ['usedBytes', 'lingeringBytes', 'places', 'lingeringPlaces', 'pieceBytes'];
const isAccount = ({ pk }) => /^(usage|slots)#/.test(pk);

/** Lets time pass until the queue is empty. */
export async function drainQueue(stack) {
  for (let round = 0; round < 100; round++) {
    await stack.idle();
    const times = stack.queuedMessages().map(({ visibleAt }) => visibleAt);
    if (times.length === 0) return;
    stack.advanceClock(Math.max(0, Math.min(...times) - stack.now()));
  }
  throw new Error('The queue never runs dry');
}

/** All that happens without a client: the queue runs dry, and the sweep comes once before expiry and once after. */
export async function leaveAlone(stack) {
  for (const pause of [HOUR_MS, UPLOAD_EXPIRY_MS]) {
    await drainQueue(stack);
    stack.advanceClock(pause);
    await stack.sweep();
  }
  await drainQueue(stack);
}

function recordFaults(record, keys, events) {
  const { status, transfer } = record;
  if (!EVENTS_OWED[status]) return [`is still ${status}`];
  const sent = [...new Set(events.filter(({ id }) => id === record.id).map((detail) => detail.status))].sort();
  // An erased record no longer tells how it ended, but whoever heard of a file must hear of its deletion.
  const endedAs = isErased(record) ? (sent.at(0)?.replace('ready', 'deleted') ?? status) : status;
  const owed = transfer.partial ? [] : EVENTS_OWED[endedAs];
  return [
    status === 'ready' && !keys.includes(record.key) && 'is ready, but has no file',
    String(sent) !== String(owed) && `is ${status}, but its events were [${sent}]`,
    isErased(record) && record.filename + record.metadata !== '{}' && 'is erased, but has its name or metadata',
    record.dueAt !== record.claimBy && `is ${status}, but still owes work`,
  ];
}

/** At rest an owner is charged for ready files alone, and a link's places are those of the files that it let in. */
function rightTotals(records, items) {
  const accounts = new Map(items.filter(isAccount).map(({ pk }) => [pk, {}]));
  function add(pk, counter, amount) {
    const totals = accounts.get(pk) ?? {};
    accounts.set(pk, { ...totals, [counter]: (totals[counter] ?? 0) + amount });
  }
  for (const { owner, ticketId, maxFiles, status, size } of records) {
    if (status === 'ready') add(`usage#${owner}`, 'usedBytes', size);
    if (maxFiles && /ready|deleted/.test(status)) add(`slots#${ticketId}`, 'places', 1);
  }
  return accounts;
}

function accountFaults(pk, totals, account = {}) {
  const wrong = COUNTERS.filter((counter) => (account[counter] ?? 0) !== (totals[counter] ?? 0));
  const faults = wrong.map((counter) => `${pk}: ${counter} is ${account[counter]}, not ${totals[counter] ?? 0}`);
  return Object.keys(account).some((name) => name.startsWith('entry#'))
    ? [...faults, `${pk}: an entry is open`]
    : faults;
}

/** Only an account at zero may stay: a late write can have made it again. */
function erasureFaults(owner, items) {
  const isTheirs = (item) => [item.owner, item.erasing].includes(owner) || item.pk === `rate#${owner}`;
  return items.filter(isTheirs).map(({ pk }) => `${owner}: was erased, but ${pk} is left`);
}

/**
 * Every way in which the promise is broken, once the stack is at rest. `isRight` judges a ready record's bytes, and
 * `erased` names the owners of whom nothing may be left.
 */
export async function brokenPromises(stack, isRight, erased = []) {
  const store = inspect(stack);
  const [items, keys, multiparts] = await Promise.all([store.items(), store.keys(), store.multiparts()]);
  const records = items.filter(isUpload);
  const events = stack.events().map(({ detail }) => detail);
  const about = (key) => records.find(({ id }) => key.includes(id))?.owner ?? 'nobody';
  const faults = [...erased].flatMap((owner) => erasureFaults(owner, items));

  for (const record of records) {
    const found = recordFaults(record, keys, events).filter(Boolean);
    faults.push(...found.map((fault) => `${record.owner}: ${record.filename} ${fault}`));
  }
  for (const key of keys) {
    const record = records.find((known) => known.key === key && known.status === 'ready');
    const bytes = record && (await store.read(key));
    if (!record) faults.push(`${about(key)}: the object ${key} is left over`);
    else if (!isRight(record, bytes)) faults.push(`${record.owner}: is ready with the wrong bytes`);
    else if (isUninspected(record, bytes)) faults.push(`${record.owner}: is ready with bytes that were not inspected`);
  }
  for (const { Key } of multiparts) faults.push(`${about(Key)}: a multipart upload to ${Key} is left over`);
  for (const [pk, totals] of rightTotals(records, items)) {
    faults.push(
      ...accountFaults(
        pk,
        totals,
        items.find((item) => item.pk === pk),
      ),
    );
  }
  return [...faults, ...stack.deadLetters().map(({ body }) => `the message ${body} is a dead letter`)];
}
