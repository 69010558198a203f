import { Stack, Tokenization } from 'aws-cdk-lib';
import type { CfnEventBus } from 'aws-cdk-lib/aws-events';
import { CONFIG_VARIABLE, type ServiceConfig } from '../protocol/deployment.js';
import type { Resources } from './policies.js';
import { SettingsError } from './settings/faults.js';

const MAX_ENVIRONMENT_BYTES = 4096;
const FUNCTION_ARN_LENGTH = 'arn:aws-us-gov:lambda:us-gov-west-1:111122223333:function:'.length + 64;

/** The greatest length of each value that CloudFormation fills in. */
function deployedLengths({ scope, settings }: Resources, { instance }: ServiceConfig): Record<string, number> {
  const bus = settings.eventBus?.node.defaultChild as CfnEventBus | undefined;
  return {
    apiUrl: 'https://0123456789.execute-api.ap-southeast-2.amazonaws.com'.length,
    // The stack's name, the table's logical id and a random end.
    table: Stack.of(scope).nested ? 255 : Math.min(255, instance.length + 30),
    queueUrl: 'https://sqs.ap-southeast-2.amazonaws.com/111122223333/'.length + 80,
    eventBus: 'arn:aws-us-gov:events:us-gov-west-1:111122223333:event-bus/'.length + (bus?.name?.length ?? 256),
    bucket: 63,
    policyFunction: FUNCTION_ARN_LENGTH,
    inspectFunctions: FUNCTION_ARN_LENGTH,
    streamUrl: 100,
  };
}

/** Lambda measures the variables as JSON, in which each quote of our own JSON is escaped once more. */
function deployedBytes(resources: Resources, config: ServiceConfig): number {
  const lengths = deployedLengths(resources, config);
  const filled = Object.entries(config).map(([key, value]) => {
    const fill = (item: unknown): unknown => {
      const length = lengths[key];
      if (Array.isArray(item)) return item.map(fill);
      // An ARN that is only partly unknown is no shorter with its placeholders than with a region and an account.
      const tokens = typeof item === 'string' ? Tokenization.reverseString(item).tokens.length : 0;
      return length !== undefined && tokens === 1 ? 'x'.repeat(length) : item;
    };
    return [key, fill(value)];
  });
  return Buffer.byteLength(JSON.stringify({ [CONFIG_VARIABLE]: JSON.stringify(Object.fromEntries(filled)) }));
}

/** The variables that hand `config` to a function. Throws if Lambda would refuse them as too large. */
export function environmentOf(resources: Resources, config: ServiceConfig): Record<string, string> {
  const bytes = deployedBytes(resources, config);
  if (bytes > MAX_ENVIRONMENT_BYTES) {
    throw new SettingsError(resources.scope, [
      "the stack's own lists and texts and the ARNs of the inspect functions must together fit in Lambda's " +
        `environment, ${MAX_ENVIRONMENT_BYTES} bytes; they take up to ${bytes}. Shorten allowedTypes with rules such as ` +
        'image/*, move it into kinds, whose rules take no room there, or let kinds share an inspect function',
    ]);
  }
  return { [CONFIG_VARIABLE]: Stack.of(resources.scope).toJsonString(config) };
}
