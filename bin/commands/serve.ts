import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { LocalStack } from '../../local/types.js';
import { announce } from '../access/running.js';
import { ENVIRONMENT_FILE, startBackEnd, writeEnvironmentFile } from '../serve/backend.js';
import { explainFailure, type ServeOptions, startStack } from '../serve/start.js';
import { watchSources } from '../serve/watch.js';
import { pairs, wholeNumber } from '../terminal/arguments.js';
import { describe } from '../terminal/failure.js';
import { onInterrupt } from '../terminal/interrupt.js';
import { print, printAside, printFailure, printJson } from '../terminal/output.js';

const DEFAULT_PORT = 4680;

function welcome({ apiUrl, pageUrl, controlUrl, s3 }: LocalStack, { json, data, watch }: ServeOptions): void {
  const { endpoint, region, bucket, accessKeyId, secretAccessKey } = s3;
  const lines = [
    '',
    `  Open the page:  ${pageUrl}`,
    '  Or upload:      npx direct-uploads upload FILE',
    '',
    `  API:            ${apiUrl}`,
    `  Data:           ${resolve(data)}`,
    `  For a back end: ${join(resolve(data), ENVIRONMENT_FILE)}`,
    '',
    `${watch ? 'An edit reloads it. ' : ''}Ctrl-C stops it.`,
  ];
  if (json) printJson({ apiUrl, pageUrl, controlUrl, s3: { endpoint, region, bucket, accessKeyId, secretAccessKey } });
  else for (const line of lines) print(line);
}

/** Lets the other commands and a back end find the stack. */
async function publish(stack: LocalStack, dataDir: string): Promise<void> {
  const { apiUrl, controlUrl, awsUrl: cognitoUrl, userPoolClientId: clientId, dynamoDb } = stack;
  await writeEnvironmentFile(dataDir, stack.backendEnvironment);
  await announce({ apiUrl, controlUrl, cognitoUrl, clientId, region: dynamoDb.region }).catch((error: unknown) => {
    printAside(`The other commands will need --endpoint and --token. ${describe(error)}`);
  });
}

function reloadOnEdit(first: LocalStack, dataDir: string): Promise<() => Promise<void>> {
  let stack = first;
  async function reload(): Promise<void> {
    const previous = stack;
    stack = await stack.reload().catch((error: Error) => {
      throw new Error(`Not reloaded, so the previous version runs on. ${describe(explainFailure(error))}`);
    });
    await publish(stack, dataDir);
    printAside(stack === previous ? 'The edit changes nothing in the stack.' : 'Reloaded.');
  }
  return watchSources(process.cwd(), dataDir, reload, (error) => printFailure(describe(error)));
}

async function serve(command: string[], options: ServeOptions): Promise<void> {
  if (command.length > 0 && !process.argv.includes('--')) {
    throw new Error(`Unexpected argument "${command[0]}". Quote the command of --app, and put a back end's after --.`);
  }
  if (!options.json && process.stdout.isTTY) print('Starting the local stack…');
  const dataDir = resolve(options.data);
  const starting = startStack(options);
  const stopsFirst: (() => Promise<void>)[] = [];
  let isStopping = false;

  async function stop(): Promise<void> {
    isStopping = true;
    for (const step of stopsFirst) await step();
    await (await starting).stop();
  }

  onInterrupt(stop, 0);
  const stack = await starting;
  await publish(stack, dataDir);
  if (options.watch) stopsFirst.push(await reloadOnEdit(stack, dataDir));
  welcome(stack, options);
  if (command.length === 0 || isStopping) return;

  const backEnd = startBackEnd(command, stack.backendEnvironment);
  stopsFirst.push(backEnd.stop);
  try {
    process.exitCode = await backEnd.ended;
  } finally {
    await stop();
  }
}

function s3Option(name: string, value: string, description: string): Option {
  const variable = `DIRECT_UPLOADS_S3_${name.toUpperCase().replaceAll('-', '_')}`;
  return new Option(`--s3-${name} <${value}>`, description).env(variable);
}

export function addServe(program: Command): void {
  program
    .command('serve')
    .summary('run the whole stack and its page on this machine')
    .description('Run the whole stack and its page on this machine, with no AWS account and no Docker.')
    .usage('[options] [-- command]')
    .argument('[command...]', "your back end, run with the stack's endpoints, keys and function names")
    .addOption(
      new Option('-p, --port <number>', "the API's port; the others follow it; 0 picks free ones")
        .argParser(wholeNumber(0, 65_535))
        .default(DEFAULT_PORT)
        .env('DIRECT_UPLOADS_PORT'),
    )
    .option('-d, --data <folder>', 'where files and records are kept', '.direct-uploads')
    .option('-c, --context <name=value>', 'a setting, laid over those in ./cdk.json; repeatable', pairs)
    .option('--json', 'print one line of JSON once it is up, and nothing else')
    .option('-v, --verbose', 'show all that the functions log, not only warnings and errors')
    .option(
      '--account-concurrency <number>',
      'one pool of executions for all functions, as on AWS',
      wholeNumber(1, 10_000),
    )
    .optionsGroup('Your own CDK app, in place of the ready-made stack:')
    .option('-a, --app [command]', 'run it; by default the "app" of ./cdk.json')
    .option('-w, --watch', 'reload it on an edit, keeping the data and the ports')
    .option('--stack <name>', 'which of its stacks, if several have a DirectUploads')
    .optionsGroup('Another store, such as MinIO or Ceph, in place of the local S3:')
    .addOption(s3Option('endpoint', 'url', 'its address'))
    .addOption(s3Option('bucket', 'name', 'the bucket'))
    .addOption(s3Option('region', 'region', 'the region to sign for'))
    .addOption(s3Option('access-key-id', 'id', 'else AWS_ACCESS_KEY_ID'))
    .addOption(s3Option('secret-access-key', 'key', 'else AWS_SECRET_ACCESS_KEY'))
    .addHelpText(
      'after',
      '\nExamples:\n  direct-uploads serve -c maxFileSize=5GiB -c allowedTypes=image/*,.pdf\n  direct-uploads serve --app --watch -- next dev',
    )
    .action(serve);
}
