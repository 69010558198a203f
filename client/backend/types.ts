import type { UploadOptions } from '../types.js';

/** A `LambdaClient` of `@aws-sdk/client-lambda`, described by shape so that these types need no SDK. */
export interface LambdaSender {
  send(command: never): Promise<unknown>;
}

interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** Each one that is left out is found as the AWS SDK finds it: in the environment, the profile or the role. */
export interface LambdaSettings {
  region?: string;
  endpoint?: string;
  credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
}

export interface BackendOptions {
  /** The stack's output `ManageFunctionName`, or its ARN. Undefined is refused, so a variable can go straight in. */
  functionName: string | undefined;
  /** Your own `LambdaClient`, or settings for the built-in one. */
  lambda?: LambdaSender | LambdaSettings;
}

/** There is no `deduplicate`: the upload goes through a new link, which cannot see the owner's other files. */
export interface BackendUploadOptions<Kind extends string = string> extends Omit<UploadOptions<Kind>, 'deduplicate'> {
  owner: string;
  /** Shown to the `policy` function. */
  claims?: Record<string, string>;
}
