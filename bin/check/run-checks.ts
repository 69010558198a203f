import { describe } from '../terminal/failure.js';
import { cureFor } from './cures.js';
import { NotApplicable, Skip } from './expect.js';
import { ACCESS_CHECKS } from './promises/access.js';
import { BACK_END_CHECKS } from './promises/back-end.js';
import { BYTES_CHECKS } from './promises/bytes.js';
import { EXPIRY_CHECKS } from './promises/expiry.js';
import { GATEWAY_CHECKS } from './promises/gateway.js';
import { KIND_CHECKS } from './promises/kinds.js';
import { LINK_CHECKS } from './promises/links.js';
import { PROTOCOL_CHECKS } from './promises/protocols.js';
import { RECORD_CHECKS } from './promises/records.js';
import { STREAMING_CHECKS } from './promises/streaming.js';
import { type Check, removeUploads, type Session } from './session.js';

export interface Outcome {
  name: string;
  promise: string;
  result: 'pass' | 'fail' | 'skip';
  detail?: string;
  /** With a failure: its likely cause, and what to do. */
  cure?: string;
  /** With a skip: the stack does not use the feature. */
  notApplicable?: true;
}

export const CHECKS: Check[] = [
  ...BYTES_CHECKS,
  ...RECORD_CHECKS,
  ...ACCESS_CHECKS,
  ...LINK_CHECKS,
  ...PROTOCOL_CHECKS,
  ...STREAMING_CHECKS,
  ...KIND_CHECKS,
  ...BACK_END_CHECKS,
  ...EXPIRY_CHECKS,
  ...GATEWAY_CHECKS,
];

const CLEANUP: Check = {
  name: 'cleanup',
  promise: 'Every file that this check made is gone again',
  async run(session) {
    await removeUploads(session);
    if (session.ids.size > 0) throw new Error(`Remove these with \`direct-uploads rm\`: ${[...session.ids].join(' ')}`);
  },
};

async function outcomeOf({ name, promise, run }: Check, session: Session): Promise<Outcome> {
  try {
    await run(session);
    return { name, promise, result: 'pass' };
  } catch (error) {
    const detail = describe(error);
    if (error instanceof NotApplicable) return { name, promise, result: 'skip', detail, notApplicable: true };
    if (error instanceof Skip) return { name, promise, result: 'skip', detail };
    return { name, promise, result: 'fail', detail, cure: cureFor(name, detail) };
  }
}

/** Runs the checks in turn, and then sees that nothing is left. */
export async function* runChecks(session: Session, checks: Check[]): AsyncGenerator<Outcome> {
  const leftOver: string[] = [];
  for (const check of [...checks, CLEANUP]) {
    // Between checks, so that a small quota is enough; what resists is tried once more at the end.
    await removeUploads(session);
    leftOver.push(...session.ids);
    session.ids = new Set(check === CLEANUP ? leftOver : []);
    yield await outcomeOf(check, session);
  }
}
