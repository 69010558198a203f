import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { createScheduler } from '../races/scheduler.js';
import { inspect } from '../support/inspect.js';
import { brokenPromises, leaveAlone } from '../support/promise.js';
import { SEED } from '../support/run.js';
import { passedLimits } from './limits.js';
import { MAX_FILE_SIZE, QUOTA, scenario } from './scenario.js';
import { newGreedyUser } from './user.js';

export const WITH_SMALL_QUOTA = {
  context: { quota: String(QUOTA), maxFileSize: String(MAX_FILE_SIZE), createsPerMinute: '100000' },
  // The allowance for late bytes is at least 8 MiB, which small files would never fill.
  edits: [{ from: /(?<=MIN_LINGERING = \{ bytes: )[^,]+/, to: '0' }],
};

/** A paused function's other calls go on. This is time for them to end. */
const SETTLING_MS = 500;

function createMoves(stack, user, scheduler) {
  const { start, paused } = scheduler;
  const newest = (uploads, pick) => uploads.at(-1 - (pick % uploads.length));
  const onUpload = (move) => (step) => user.uploads.length > 0 && move(newest(user.uploads, step.pick ?? 0), step);
  const now = (work) => start(undefined, undefined, work);
  const creators = new Set();
  let twins = 0;

  async function startCreate(caller, pause, work) {
    const before = paused.length;
    await start(caller, pause, work);
    if (paused.length > before) creators.add(paused.at(-1));
  }

  async function deliverAll() {
    for (let [next] = stack.queuedMessages(); next; [next] = stack.queuedMessages()) {
      stack.advanceClock(Math.max(0, next.visibleAt - stack.now()));
      await stack.deliverMessage(next.id);
    }
  }

  return {
    create: (step) =>
      startCreate(/^comp/.test(step.protocol) ? 'Companion' : 'Create', step.pause, () => user.create(step)),
    form: (step) => startCreate('Form', step.pause, () => user.postForm(step)),
    tus: (step) => now(() => user.startTus(step)),
    pieces: (step) => now(() => user.startTus({ ...step, isPiece: true, sends: true })),
    complete: onUpload((upload, { pause }) => start('Complete', pause, () => user.complete(upload))),
    abort: onUpload((upload, { pause }) => start(upload.isTus ? 'Tus' : 'Abort', pause, () => user.abort(upload))),
    delete: onUpload((upload, { pause }) => start('File', pause, () => user.delete(upload))),
    revoke: ({ link }) => now(() => user.revoke(link)),
    sweep: ({ pause }) => start('Sweep', pause, () => stack.invoke('Sweep')),
    resume: ({ pick = 0 }) => paused.length > 0 && scheduler.resume(newest(paused, pick)),

    /** Nothing can shut out a first write that lands long after its function's timeout, so those land first. */
    async wait({ seconds }) {
      for (const actor of paused.filter((other) => creators.has(other))) await scheduler.resume(actor);
      stack.advanceClock(seconds * 1000);
    },

    /** Two creates with one `requestId`. */
    async twins({ link, sizes, inBatch, pause }) {
      const requestId = `twin${twins++}`;
      if (inBatch) return now(() => user.createBatch({ link, sizes, requestId }));
      await startCreate('Create', pause, () => user.create({ link, size: sizes[0], requestId }));
      return now(() => user.create({ link, size: sizes[1], requestId }));
    },

    send: onUpload((upload, { size, isSized, pause }) => {
      if (!upload.isTus) return now(() => user.sendSigned(upload, size, isSized));
      // A request that is overtaken has stored its chunk by then.
      if (pause) upload.awaitsSweep = true;
      return start('Tus', pause, () => user.sendChunk(upload, size, isSized));
    }),

    concatenate({ picks, pause }) {
      const last = user.uploads.findLast(({ isPiece }) => isPiece);
      const pieces = user.uploads.filter(({ isPiece, link }) => isPiece && link === last.link);
      return last && startCreate('Tus', pause, () => user.concatenate(picks.map((pick) => newest(pieces, pick))));
    },

    upload: (step) =>
      now(async () => {
        const upload = await user.create(step);
        while (upload && (upload.bytesSent ?? 0) < step.size) {
          const before = upload.bytesSent;
          await user.sendSigned(upload, step.size, true);
          if (upload.bytesSent === before) break;
        }
        return upload && user.complete(upload);
      }),

    sendAfterAbort: (step) =>
      now(async () => {
        const upload = await user.create({
          ...step,
          size: step.isSized === false ? undefined : step.size,
          protocol: 'companion',
        });
        if (upload && (await user.abort(upload))) await user.sendSigned(upload, step.size, true);
      }),

    deliver({ pick, pause }) {
      const messages = stack.queuedMessages();
      return messages.length > 0 && start('Completion', pause, () => stack.deliverMessage(newest(messages, pick).id));
    },

    /** Everybody finishes, and the sweep runs. From then on every byte counts. */
    async rest() {
      while (paused.length > 0) await scheduler.resume(paused[0]);
      await stack.invoke('Sweep');
      await deliverAll();
      for (const upload of user.uploads) upload.awaitsSweep = false;
    },
  };
}

/** Once all else has expired, a link must take as many more files as its ready and deleted ones leave room for. */
async function lostPlaces(user, steps) {
  const { uploads } = await user.owner.ok('GET', '/uploads?limit=200');
  const faults = [];
  for (const [link, { maxFiles }] of user.links.entries()) {
    if (steps.some((step) => step.does === 'revoke' && step.link === link)) continue;
    const isKept = ({ filename, status }) =>
      new RegExp(`^${link}-(?!piece)`).test(filename) && /ready|deleted/.test(status);
    for (let place = uploads.filter(isKept).length; place < maxFiles; place++) {
      if (!(await user.create({ link, size: 0 }))) faults.push(`a link for ${maxFiles} file(s) is full at ${place}`);
    }
  }
  return faults;
}

/** Answers every limit that a scenario passes, and what is wrong once it is over. */
export async function play(stack, { links, steps }, counts = { steps: 0, requests: 0, refusals: 0, ready: 0 }) {
  await inspect(stack).clear();
  const user = await newGreedyUser(stack, links);
  const releaseQueue = stack.holdQueue();
  const scheduler = createScheduler(stack);
  const moves = createMoves(stack, user, scheduler);
  const faults = [];
  try {
    for (const step of [...steps, { does: 'rest' }]) {
      for (let time = 0; time < (step.times ?? 1); time++) await moves[step.does](step);
      counts.steps++;
      const check = () => passedLimits(stack, user, step.does === 'rest');
      if ((await check()).length > 0) faults.push(...(await sleep(SETTLING_MS).then(check)));
    }
  } finally {
    await scheduler.finish().finally(releaseQueue);
    await leaveAlone(stack);
  }
  counts.requests += user.counts.requests;
  counts.refusals += user.counts.refusals;
  counts.ready += (await inspect(stack).keys()).length;
  faults.push(...scheduler.faults, ...(await brokenPromises(stack, ({ size }, bytes) => bytes.length === size)));
  return [...new Set(faults), ...(await lostPlaces(user, steps))];
}

/** Plays generated scenarios until one passes a limit. Answers fast-check's account, and what was played. */
export async function searchForExcess(stack, parameters) {
  const counts = { steps: 0, requests: 0, refusals: 0, ready: 0 };
  const property = fc.asyncProperty(scenario, async (next) => {
    const faults = await play(stack, next, counts);
    if (faults.length > 0) throw new Error(faults.join('; '));
  });
  const details = await fc.check(property, { seed: SEED, ...parameters });
  return { details, counts: { scenarios: details.numRuns, ...counts } };
}
