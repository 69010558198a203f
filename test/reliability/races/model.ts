import { inspect, isErased, isUpload } from '../support/inspect.js';

/** The states that can be seen next. No fault is injected here, so nothing may ever be `failed`. */
const MAY_FOLLOW = {
  uploading: ['uploading', 'processing', 'ready', 'deleted', 'rejected', 'aborted', 'expired'],
  processing: ['processing', 'ready', 'deleted', 'rejected', 'aborted'],
  ready: ['ready', 'deleted'],
  deleted: ['deleted'],
  rejected: ['rejected'],
  aborted: ['aborted'],
  expired: ['expired'],
  erased: [],
};

/** What each success promises of every later state. */
const PROMISES = {
  'complete 200': ['ready', 'deleted'],
  'complete 202': MAY_FOLLOW.processing,
  'abort 204': ['aborted', 'expired', 'rejected', 'deleted'],
  'delete 204': ['deleted'],
  'claim 200': ['ready', 'deleted'],
  'lock 200': ['ready', 'deleted'],
  'remove 200': ['aborted', 'expired', 'rejected', 'deleted'],
  // It is done in the background.
  'erase 200': Object.keys(MAY_FOLLOW),
};

/** What may be true of one upload, given all that its owner has sent and been told. */
export function createModel(stack, isRight) {
  const told = new Set();
  const tried = new Set();
  const faults = [];
  const states = ['uploading'];
  let key;
  let readyBytes;

  function judge(record) {
    const status = isErased(record) ? 'erased' : record.status;
    const previous = states.at(-1);
    if (status !== previous) states.push(status);
    if (status === 'erased' && !tried.has('erase')) faults.push('is erased unasked');
    if (status === 'erased') return;
    if (!MAY_FOLLOW[previous]?.includes(status)) faults.push(`went from ${previous} to ${status}`);
    for (const answer of told) if (!PROMISES[answer].includes(status)) faults.push(`is ${status} after ${answer}`);
    if (status === 'expired' && stack.now() < record.expiresAt) faults.push('has expired early');
    if (status === 'rejected' && !tried.has('overwrite')) faults.push(`is rejected unharmed: ${record.error.message}`);
    if (tried.has('remove') || tried.has('erase')) return;
    // Only the back end can end an upload that is being processed, or delete a locked file.
    const wasCompleted = states.includes('processing') || told.has('complete 202');
    if (status === 'aborted' && (wasCompleted || !tried.has('abort'))) faults.push('is aborted unasked');
    if (status === 'deleted' && !tried.has('delete')) faults.push('is deleted unasked');
    if (status === 'deleted' && told.has('lock 200')) faults.push('is deleted although it is locked');
  }

  return {
    faults,
    states,
    tries: (action) => tried.add(action),
    wasTold: (answer) => told.has(answer),

    answered(action, status) {
      if (PROMISES[`${action} ${status}`]) told.add(`${action} ${status}`);
    },

    /** Holds at every moment, not only at rest. */
    async check() {
      const store = inspect(stack);
      const records = (await store.items()).filter(isUpload);
      if (records.length !== 1) faults.push(`has ${records.length} records`);
      const [record] = records;
      judge(record);
      // An erased record has lost its key.
      key ??= record.key;
      const bytes = await store.read(key).catch((error) => {
        if (error.name !== 'NoSuchKey') throw error;
      });
      if (bytes && !isRight(bytes)) faults.push('has the wrong bytes at its permanent key');
      if (record.status !== 'ready') return;
      readyBytes ??= bytes;
      if (!bytes) faults.push('is ready, but has no file');
      else if (!bytes.equals(readyBytes)) faults.push('has changed since it was ready');
    },
  };
}
