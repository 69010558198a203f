import { resolve } from 'node:path';
import type { LocalOptions, LocalStack } from '../../local/types.js';
import { httpUrl } from '../access/endpoint.js';
import type { Pairs } from '../terminal/arguments.js';
import { codeOf } from '../terminal/failure.js';
import { printAside } from '../terminal/output.js';
import { showLog } from './log.js';

export interface ServeOptions {
  port: number;
  data: string;
  context?: Pairs;
  app?: string | true;
  stack?: string;
  watch?: boolean;
  accountConcurrency?: number;
  json?: boolean;
  verbose?: boolean;
  s3Endpoint?: string;
  s3Bucket?: string;
  s3Region?: string;
  s3AccessKeyId?: string;
  s3SecretAccessKey?: string;
}

function externalS3(options: ServeOptions): LocalOptions['externalS3'] {
  const { s3Endpoint, s3Bucket: bucket, s3Region: region } = options;
  if (s3Endpoint === undefined) {
    if (bucket ?? region ?? options.s3AccessKeyId) throw new Error('The --s3-… options need --s3-endpoint.');
    return undefined;
  }
  const accessKeyId = options.s3AccessKeyId ?? process.env.AWS_ACCESS_KEY_ID;
  const secretAccessKey = options.s3SecretAccessKey ?? process.env.AWS_SECRET_ACCESS_KEY;
  if (!accessKeyId || !secretAccessKey) {
    throw new Error(
      '--s3-endpoint needs keys: --s3-access-key-id and --s3-secret-access-key, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
    );
  }
  return { endpoint: httpUrl(s3Endpoint, '--s3-endpoint'), bucket, region, accessKeyId, secretAccessKey };
}

/** Shows a failed app's own output, and returns an error of one line. */
export function explainFailure(error: Error): Error {
  if (codeOf(error.cause) === 'EADDRINUSE') return new Error(`${error.message}, with --port.`);
  if (error.name === 'SettingsError') {
    const [, ...faults] = error.message.split('\n- ');
    return new Error(`Invalid settings: ${faults.join('. ')}`);
  }
  if (error.name !== 'AppError') return error;
  const [summary, ...output] = error.message.trimEnd().split(/\r?\n/);
  for (const line of output) printAside(line);
  return new Error(summary);
}

async function readyMadeContext(given: Pairs): Promise<Pairs> {
  // This loads CDK, which takes a second or more that the other commands should not pay.
  const { gatherSettings, hasOwnApp } = await import('./settings.js');
  if (await hasOwnApp()) {
    printAside("This is the ready-made stack, not the CDK app in this folder's cdk.json. To run that, add --app.");
  }
  return gatherSettings(given);
}

export async function startStack(options: ServeOptions): Promise<LocalStack> {
  const { port, context = {}, stack: stackName, accountConcurrency } = options;
  const app = options.app ?? (options.watch || stackName !== undefined || undefined);
  const localOptions: LocalOptions = {
    port,
    app,
    stackName,
    accountConcurrency,
    dataDir: resolve(options.data),
    externalS3: externalS3(options),
    context: app ? context : await readyMadeContext(context),
    onLog: (line) => showLog(line, options.verbose ?? false),
  };
  const { startLocalStack } = await import('../../local/index.js');
  return startLocalStack(localOptions).catch((error: Error) => Promise.reject(explainFailure(error)));
}
