import { basename } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import type { BackendOptions } from '../../client/backend/index.js';
import { type Endpoint, findEndpoint, httpUrl, shown } from '../access/endpoint.js';
import { type AccessOptions, addAccessOptions, findAccess } from '../access/token.js';
import { cureForSymptom } from '../check/cures.js';
import { fitToStack } from '../check/fit-to-stack.js';
import { request } from '../check/http.js';
import { CHECKS, type Outcome, runChecks } from '../check/run-checks.js';
import { fileTypeOf } from '../check/sample.js';
import { newSession, removeUploads, type Session, type TestFile } from '../check/session.js';
import { type Pairs, pairs, seconds } from '../terminal/arguments.js';
import { describe } from '../terminal/failure.js';
import { onInterrupt } from '../terminal/interrupt.js';
import { count, print, printAside, printFailure, printJson, printTagged } from '../terminal/output.js';

interface CheckOptions extends AccessOptions {
  only?: string[];
  skip?: string[];
  origin?: string;
  kind?: string;
  sample?: string;
  refusedSample?: string;
  manageFunction?: string;
  meta?: Pairs;
  wait?: number;
  json?: boolean;
}

const NAMES = CHECKS.map(({ name }) => name);
const NAME_COLUMNS = Math.max(...NAMES.map((name) => name.length));
const COLOURS = { pass: 'green', fail: 'red', skip: 'dim' } as const;
const DEFAULT_WAIT_SECONDS = 60;

function checkNames(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.some((name) => !NAMES.includes(name)))
    throw new InvalidArgumentError(`The checks are ${NAMES.join(', ')}.`);
  return [...earlier, ...names];
}

function printOutcome({ name, promise, result, detail, cure }: Outcome): void {
  const line = `${name.padEnd(NAME_COLUMNS)}  ${promise}${detail ? `: ${detail}` : ''}`;
  printTagged(COLOURS[result], result.toUpperCase(), line);
  if (cure) print(`      ${'likely:'.padStart(NAME_COLUMNS)}  ${cure}`);
}

/** A local stack tells how to reach its function. For a deployed one, AWS credentials are used only when asked. */
async function findBackend({ local, region }: Endpoint, functionName?: string): Promise<BackendOptions | undefined> {
  if (!local) return functionName === undefined ? undefined : { functionName, lambda: { region } };
  const { body: variables } = await request<Record<string, string>>('GET', `${local.controlUrl}/environment`);
  const {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_ENDPOINT_URL: endpoint,
  } = variables;
  functionName ??= variables.DIRECT_UPLOADS_MANAGE_FUNCTION;
  if (!functionName || !endpoint || !accessKeyId || !secretAccessKey) return undefined;
  return {
    functionName,
    lambda: { endpoint, region: variables.AWS_REGION, credentials: { accessKeyId, secretAccessKey } },
  };
}

async function readRefusedSample(path: string): Promise<TestFile> {
  return { filename: basename(path), bytes: Buffer.from((await fileTypeOf(path)).head) };
}

async function openSession(options: CheckOptions): Promise<Session> {
  const endpoint = await findEndpoint(options);
  const session = newSession(await findAccess(options), {
    origin: options.origin === undefined ? undefined : new URL(httpUrl(options.origin, '--origin')).origin,
    kind: options.kind,
    sample: options.sample === undefined ? undefined : await fileTypeOf(options.sample),
    refusedSample: options.refusedSample === undefined ? undefined : await readRefusedSample(options.refusedSample),
    backend: await findBackend(endpoint, options.manageFunction),
    controlUrl: endpoint.local?.controlUrl,
    metadata: options.meta,
    waitSeconds: options.wait ?? DEFAULT_WAIT_SECONDS,
  });
  onInterrupt(() => removeUploads(session));
  await fitToStack(session).catch((error: unknown) => {
    const cure = cureForSymptom(describe(error));
    throw cure ? new Error(`${describe(error)}. ${cure}`) : error;
  });
  return session;
}

async function check(options: CheckOptions): Promise<void> {
  const chosen = CHECKS.filter(({ name }) => (options.only ?? NAMES).includes(name) && !options.skip?.includes(name));
  if (chosen.length === 0) throw new Error('--only and --skip leave nothing to check.');
  const session = await openSession(options);

  if (!options.json) print(`Checking ${shown(session.apiUrl)}${session.kind ? ` as the kind ${session.kind}` : ''}`);
  const totals = { pass: 0, fail: 0, skip: 0 };
  const notApplicable: string[] = [];
  for await (const outcome of runChecks(session, chosen)) {
    if (outcome.notApplicable && !options.only) {
      notApplicable.push(outcome.name);
      continue;
    }
    totals[outcome.result]++;
    (options.json ? printJson : printOutcome)(outcome);
  }

  if (!options.json) print(`${totals.pass} passed, ${totals.fail} failed, ${totals.skip} skipped`);
  if (notApplicable.length > 0) printAside(`Not applicable here (--only says why): ${notApplicable.join(',')}`);
  if (totals.fail > 0) {
    printFailure(`${count(totals.fail, 'check')} failed.`);
    process.exitCode = 1;
  }
}

export function addCheck(program: Command): void {
  const command = program
    .command('check')
    .summary('prove that an endpoint keeps its promises')
    .description(
      'Run the contract against an endpoint, local or deployed, and print one line for each promise. ' +
        'It sends about 90 MiB of made-up files, as you, and removes them again.',
    )
    .option('--only <names>', 'run just these checks, with commas between', checkNames)
    .option('--skip <names>', 'leave these out', checkNames)
    .option('--origin <url>', 'a site that the stack allows, if it does not allow all')
    .option('--kind <name>', 'the kind to upload as (default: the one that takes the largest files)')
    .option('--sample <file>', 'a file that the stack takes, if it refuses made-up ones')
    .option('--refused-sample <file>', "a file that the kind's inspect function must refuse")
    .option('--manage-function <name>', 'check the back end too, with your AWS credentials')
    .option('-m, --meta <name=value>', "metadata that the stack's policy demands; repeatable", pairs)
    .option('--wait <time>', `how long to wait for work in the background (default: ${DEFAULT_WAIT_SECONDS}s)`, seconds)
    .option('--json', 'print a line of JSON for each promise')
    .action(check);
  addAccessOptions(command);
}
