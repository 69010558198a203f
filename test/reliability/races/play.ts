import fc from 'fast-check';
import { inspect } from '../support/inspect.js';
import { UPLOAD_EXPIRY_MS } from '../support/miniature.js';
import { brokenPromises, leaveAlone } from '../support/promise.js';
import { SEED } from '../support/run.js';
import { createModel } from './model.js';
import { scenario } from './scenario.js';
import { createScheduler } from './scheduler.js';
import { startUpload } from './upload.js';

const FUNCTION_OF = {
  complete: 'Complete',
  abort: 'Abort',
  delete: 'File',
  claim: 'Claim',
  createAgain: 'Create',
  lock: 'Manage',
  remove: 'Manage',
  erase: 'Manage',
};
const PAST_A_LEASE_MS = 31_000;

function createPlayer(stack, upload, model, scheduler, counts) {
  const { paused, start } = scheduler;
  const bodies = new Set([JSON.stringify({ uploadId: upload.id })]);

  function request({ does, pause }) {
    if (!upload.requests[does]) return undefined;
    return start(FUNCTION_OF[does], pause, async () => {
      const { status, body } = await upload.requests[does]();
      model.answered(does, status);
      if (status >= 500) throw new Error(`${does} answered ${status} ${body.detail}`);
    });
  }

  const actions = {
    sign: upload.sign,
    put: ({ pick = 0 }) => upload.put(pick),
    overwrite: ({ pick = 0 }) => upload.overwrite(pick),
    loseLease: () => stack.advanceClock(PAST_A_LEASE_MS),
    expire: () => stack.advanceClock(UPLOAD_EXPIRY_MS),
    sweep: ({ pause }) => start('Sweep', pause, () => stack.invoke('Sweep')),
    duplicate: ({ pick = 0 }) => stack.sendToQueue([...bodies][pick % bodies.size]),

    /** Any message, whether or not it is due, or already with another worker. */
    deliver({ pick = 0, pause }) {
      const messages = stack.queuedMessages();
      for (const { body } of messages) bodies.add(body);
      if (messages.length === 0) return undefined;
      return start('Completion', pause, () => stack.deliverMessage(messages[pick % messages.length].id));
    },

    resume({ pick = 0, pause }) {
      const actor = paused[pick % paused.length];
      if (!actor) return undefined;
      if (/^Complet/.test(actor.caller) && stack.now() - actor.startedAt >= PAST_A_LEASE_MS) counts.lateWorkers++;
      if (actor.caller === 'Sweep') counts.staleSweeps++;
      return scheduler.resume(actor, pause);
    },
  };

  return async (step) => {
    model.tries(step.does);
    counts.steps++;
    if (paused.length > 0) counts.stepsDuringAPause++;
    await (actions[step.does] ?? request)(step);
  };
}

const newCounts = () => ({ steps: 0, stepsDuringAPause: 0, lateWorkers: 0, staleSweeps: 0, ends: {} });

/** Answers every way in which one scenario breaks the promise, and the upload's last state. */
export async function play(stack, { startsSent = true, steps, ...file }, counts = newCounts()) {
  await inspect(stack).clear();
  const upload = await startUpload(stack, file);
  const model = createModel(stack, upload.isRight);
  const releaseQueue = stack.holdQueue();
  const scheduler = createScheduler(stack);
  const act = createPlayer(stack, upload, model, scheduler, counts);
  try {
    for (let index = 0; startsSent && index < upload.partCount; index++) await upload.put(index);
    for (const step of steps) {
      await act(step);
      await model.check();
    }
    while (scheduler.paused.length > 0) {
      await act({ does: 'resume' });
      await model.check();
    }
  } finally {
    await scheduler.finish().finally(releaseQueue);
    await leaveAlone(stack);
  }
  await model.check();
  const end = model.states.at(-1);
  counts.ends[end] = (counts.ends[end] ?? 0) + 1;
  const atRest = await brokenPromises(
    stack,
    (_, bytes) => upload.isRight(bytes),
    model.wasTold('erase 200') ? [upload.owner] : [],
  );
  return {
    faults: [...new Set([...model.faults, ...scheduler.faults]), ...atRest],
    end,
    lateWorkers: counts.lateWorkers,
  };
}

/** Plays generated scenarios until one breaks the promise. Answers fast-check's account, and what was played. */
export async function searchForRaces(stack, parameters, scenarios = scenario) {
  const counts = newCounts();
  const property = fc.asyncProperty(scenarios, async (next) => {
    const { faults } = await play(stack, next, counts);
    if (faults.length > 0) throw new Error(`The upload ${faults.join('; ')}`);
  });
  const details = await fc.check(property, { seed: SEED, ...parameters });
  return { details, counts: { scenarios: details.numRuns, ...counts } };
}
