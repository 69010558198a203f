import fc from 'fast-check';
import { afterAll, expect, test, vi } from 'vitest';
import { inspect } from '../support/inspect.js';
import { brokenPromises, drainQueue, leaveAlone } from '../support/promise.js';
import { IS_LONG_RUN, report, SEARCH_OPTIONS, SEED } from '../support/run.js';
import { newUser, UserHasGone } from './user.js';

/** A protocol's function that has read its record this often in a row is waiting out a lease. */
const READS_OF_A_WAIT = 4;
const LEASE_MS = 30_000;

/** Names each call, as in `Complete PutItem #2`. A signed request is the client's. */
function pointNamer() {
  const counts = new Map();
  return ({ caller, operation, presigned }) => {
    const kind = `${presigned ? 'client' : caller} ${operation}`;
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return { kind, point: `${kind} #${counts.get(kind)}` };
  };
}

/** Moves the clock on where a function would otherwise wait for it in real time. */
function skipWaits(stack) {
  let reads = 0;
  return stack.onCall(({ caller, operation }) => {
    reads = operation === 'GetItem' && /^(Tus|Form|CompanionComplete|Stream)$/.test(caller) ? reads + 1 : 0;
    if (reads > 0 && reads % READS_OF_A_WAIT === 0) stack.advanceClock(LEASE_MS);
  });
}

/** Proof that a fault had its effect: an error in a log, or the end of the web function's process, which logs none. */
function hasReachedService(stack, killedPid) {
  async function hasShown() {
    if (!killedPid) return stack.errors.length > 0;
    const pid = await stack.webFunction().pid();
    return pid === undefined || pid !== (await killedPid);
  }
  return vi.waitUntil(hasShown, { interval: 10, timeout: 5000 }).catch(() => false);
}

/** Runs a flow as a new user, with the call at `point` broken in one way. Answers its calls, and what went wrong. */
async function runCase(stack, flow, truth, { point, way } = {}) {
  const owner = point ? `${point}, ${way.name}` : 'no fault';
  const calls = [];
  const nameOf = pointNamer();
  let broken;
  let stopSkipping;
  let killedPid;
  const user = await newUser(stack, owner, truth, { hasMetFault: () => broken !== undefined, givesUp: way?.userGoes });
  const prepared = await flow.prepare?.(user);
  await stack.idle();
  stack.errors.length = 0;

  const stop = stack.intercept((request) => {
    // The test's own look at the table is no part of the flow.
    if (request.caller === 'admin' && request.operation === 'Scan') return undefined;
    const call = nameOf(request);
    calls.push(call.point);
    if (call.point === point) {
      broken = call.kind;
      stopSkipping = skipWaits(stack);
      if (request.caller === 'Stream' && way.fault === 'kill') killedPid = stack.webFunction().pid();
      return way.fault;
    }
    // The service repeats a batch call by itself, so a lasting fault goes on until it gives up.
    return way?.lasts && broken === call.kind && stack.errors.length === 0 ? way.fault : undefined;
  });
  const faults = [];
  try {
    await flow.run(user, prepared);
  } catch (error) {
    if (!(error instanceof UserHasGone)) faults.push(error.message);
  } finally {
    await drainQueue(stack);
    stop();
    stopSkipping?.();
  }
  if (point && !broken && !flow.varies?.test(point)) faults.push('the call was never made');
  const isOurs = broken && !point.startsWith('client');
  if (isOurs && way.isLogged && !(await hasReachedService(stack, killedPid)))
    faults.push('no function logged the fault');
  if (!point && stack.errors.length > 0) faults.push(`a function logged ${stack.errors[0].text}`);
  return { calls, wasBroken: broken !== undefined, faults: faults.map((fault) => `${owner}: ${fault}`) };
}

function casesOf(flow, calls, ways) {
  return calls
    .filter((point) => !flow.skips?.test(point))
    .sort()
    .flatMap((point) => ways.filter(({ at }) => at.test(point)).map((way) => ({ point, way })));
}

function selectCases(all, quickCount) {
  if (IS_LONG_RUN) return all;
  const count = Math.min(quickCount, all.length);
  const selection = fc.shuffledSubarray(all, { minLength: count, maxLength: count });
  return fc.sample(fc.noBias(selection), { seed: SEED + all.length, numRuns: 1 })[0];
}

async function breakFlow(stack, flow, ways, quickCount) {
  const truth = { files: new Map(), erased: new Set() };
  const faults = [];
  async function audit() {
    await leaveAlone(stack);
    faults.push(
      ...(await brokenPromises(stack, ({ filename }, bytes) => truth.files.get(filename).equals(bytes), truth.erased)),
    );
    truth.erased.clear();
    await inspect(stack).clear();
  }

  const clean = await runCase(stack, flow, truth);
  expect(clean.faults).toEqual([]);
  expect(clean.calls).toEqual(expect.arrayContaining(flow.shows.map((call) => (/#/.test(call) ? call : `${call} #1`))));
  const cases = casesOf(flow, clean.calls, ways);
  let played = 0;
  for (const [index, next] of selectCases(cases, quickCount).entries()) {
    // Cases have a user each, so one audit can serve many; but a sweep would work on the earlier ones.
    if (flow.sweeps || index % 25 === 24) await audit();
    const outcome = await runCase(stack, flow, truth, next);
    faults.push(...outcome.faults);
    if (outcome.wasBroken) played++;
  }
  await audit();
  return { cases, played, faults };
}

/** A test for each flow: in a long run every call in each of the `ways`, else `quickCount` of those cases. */
export function testFlows(stack, { title, flows, ways, quickCount }) {
  const counts = { flows: 0, calls: 0, cases: 0, played: 0 };
  afterAll(() => report(title, counts));
  for (const flow of flows) {
    test(`${flow.name} keeps the promise`, SEARCH_OPTIONS, async () => {
      await inspect(stack).clear();
      const { cases, played, faults } = await breakFlow(stack, flow, ways, quickCount);
      counts.flows++;
      counts.calls += new Set(cases.map(({ point }) => point)).size;
      counts.cases += cases.length;
      counts.played += played;
      expect(played).toBeGreaterThan(0);
      expect(faults.join('\n')).toBe('');
    });
  }
}
