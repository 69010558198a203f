import { MAX_INLINE_SIZE, MiB } from '../../protocol/limits.js';
import { median, progress, type Row } from './report.js';
import { isOurs } from './rig/clients.js';
import type { Outcome, Rig } from './rig/index.js';
import type { Profile } from './rig/link.js';

const SHARED: Profile = { roundTripMs: 60, mbits: 400, connectionMbits: Infinity };
const HOME: Profile = { ...SHARED, mbits: 50 };
const IN_CHROMIUM = ['ours', 'uppy5', 'uppy6', 'tus'];
const IN_NODE = ['ours-node', 'lib-storage'];

export const SMALL_FILE_BYTES = 50_000;
const PHOTO_BYTES = 3_000_000;
export const DEFAULT_RUNS = 3;
/** For each client that has a server, the quickest one that uses the same. */
const WARMED_BY = {
  ours: 'ours-node',
  'ours-node': 'ours-node',
  uppy5: 'uppy5',
  uppy6: 'uppy5',
  tus: 'tus',
  'tus-ours': 'tus-ours',
};

interface Case {
  profile?: Profile;
  /** The size and number of its files. */
  files(options: RaceOptions): [bytes: number, count: number];
  clients: string[];
  /** Unless a number of runs is asked for, these are not repeated: they are far behind, or hardly vary. */
  once?: string[];
}

const large: Case['files'] = ({ size }) => [size, 1];

export const CASES: Record<string, Case> = {
  photo: { profile: HOME, files: () => [PHOTO_BYTES, 1], clients: IN_CHROMIUM },
  photos: { profile: HOME, files: () => [PHOTO_BYTES, 20], clients: IN_CHROMIUM, once: ['uppy6', 'tus'] },
  small: { profile: SHARED, files: ({ files }) => [SMALL_FILE_BYTES, files], clients: IN_CHROMIUM, once: ['tus'] },
  large: {
    profile: SHARED,
    files: large,
    clients: [...IN_CHROMIUM, 'tus-ours', ...IN_NODE],
    once: ['uppy6', 'tus', 'tus-ours', ...IN_NODE],
  },
  'large-capped': {
    profile: { ...SHARED, connectionMbits: 100 },
    files: large,
    clients: IN_CHROMIUM,
    once: ['uppy6', 'tus'],
  },
  unshaped: { files: large, clients: IN_NODE },
};

export interface RaceOptions {
  clients?: string[];
  runs?: number;
  size: number;
  files: number;
}

export interface Result {
  case: string;
  client: string;
  outcomes: Outcome[];
  /** What the bytes alone would take on the link. */
  limitSeconds: number;
}

/** The clients take turns, so that a change in the machine's load meets them all. */
export async function race(rig: Rig, name: string, options: RaceOptions): Promise<Result[]> {
  const { clients, runs } = options;
  const { profile, files, once } = CASES[name];
  const [size, count] = files(options);
  const sample = rig.sample(size, count);
  // Many files, for the servers' code to be compiled; then ones that reach every function that the timed run will.
  const warmUps = [rig.sample(SMALL_FILE_BYTES, 200), rig.sample(Math.min(size, MAX_INLINE_SIZE + 40 * MiB), count)];
  const warm = new Set<string>();
  const limitSeconds = profile ? (sample.bytes * 8) / (profile.mbits * 1e6) : 0;
  const results = (clients ?? CASES[name].clients).map((client) => ({
    case: name,
    client,
    limitSeconds,
    outcomes: [],
  }));

  for (let round = 0; round < (runs ?? DEFAULT_RUNS); round++) {
    for (const { client, outcomes } of results) {
      if (!runs && round > 0 && once?.includes(client)) continue;
      const warmer = WARMED_BY[client];
      if (warmer && !warm.has(warmer)) for (const warmUp of warmUps) await rig.run(warmer, warmUp);
      // The peers' servers stay warm, while the local runtime stops a function that has been idle for a minute.
      if (!isOurs(client)) warm.add(warmer);
      const outcome = await rig.run(client, sample, { profile });
      if (outcome.seconds < limitSeconds) throw new Error(`${client} was faster than the link, so it went round it`);
      progress(`${name}, ${client}: stored in ${outcome.seconds} s, done in ${outcome.doneSeconds} s`);
      outcomes.push(outcome);
    }
  }
  return results;
}

const medianOf = ({ outcomes }: Result, field: Exclude<keyof Outcome, 'awsCalls'>) =>
  Number(median(outcomes.map((outcome) => outcome[field])).toFixed(3));

/** A peer's success counts as its ready, though the peers verify nothing once the bytes are stored. */
export function jsonRow(result: Result) {
  return {
    case: result.case,
    client: result.client,
    seconds: medianOf(result, 'seconds'),
    readySeconds: medianOf(result, 'doneSeconds'),
    firstReadySeconds: medianOf(result, 'firstDoneSeconds'),
    medianReadySeconds: medianOf(result, 'medianDoneSeconds'),
  };
}

export function tableRow(result: Result): Row {
  const times = result.outcomes.map(({ seconds }) => seconds);
  return {
    Client: result.client,
    'Stored, s': median(times).toFixed(2),
    'Range, s': `${Math.min(...times).toFixed(2)} to ${Math.max(...times).toFixed(2)}`,
    'First ready, s': medianOf(result, 'firstDoneSeconds').toFixed(2),
    'Median ready, s': medianOf(result, 'medianDoneSeconds').toFixed(2),
    'All ready, s': medianOf(result, 'doneSeconds').toFixed(2),
    Runs: times.length,
    ...(result.limitSeconds && {
      'Of the link': `${((100 * result.limitSeconds) / median(times)).toFixed(1)}%`,
      'API calls': medianOf(result, 'apiCalls'),
      Preflights: medianOf(result, 'preflights'),
    }),
  };
}
