import type { App, Stack } from 'aws-cdk-lib';
import type { AwsCall, Credentials, Interceptor } from './aws/types.js';

export interface TemplateResource {
  Type: string;
  Properties?: Record<string, unknown>;
  Metadata?: Record<string, unknown>;
  Condition?: string;
}

export interface Template {
  Resources: Record<string, TemplateResource>;
  Outputs?: Record<string, { Value: unknown; Export?: { Name: unknown } }>;
  Parameters?: Record<string, { Default?: unknown }>;
  Conditions?: Record<string, unknown>;
  Mappings?: Record<string, Record<string, Record<string, unknown>>>;
}

export interface S3Access extends Credentials {
  endpoint: string;
  /** The local S3's second port, which stands for a bucket's dual-stack name. */
  alternateEndpoint?: string;
  region: string;
  bucket: string;
}

export interface LocalOptions {
  /** The API's port; the others follow it. @default 0, which picks free ports */
  port?: number;
  /** @default a temporary folder, removed on stop */
  dataDir?: string;
  /** As for `cdk deploy -c`: the ready-made stack's settings, or your app's context. */
  context?: Record<string, string>;
  /** Defines your own stack to run in place of the ready-made one. */
  defineStack?: (app: App) => Stack;
  /** Your own CDK app, in place of the ready-made stack: its command, a `cdk.out` folder, or true for cdk.json's. */
  app?: string | true;
  /** The app's folder. @default the current one */
  cwd?: string;
  /** Which of the app's stacks runs, with those linked to it. @default the one that has a `DirectUploads` */
  stackName?: string;
  /** Changes the synthesized template before it runs. */
  editTemplate?: (template: Template) => void;
  /** An S3-compatible store to use in place of the local S3. */
  externalS3?: Credentials & { endpoint: string; region?: string; bucket?: string };
  /** Lowers the local S3's 5 MiB minimum, to try 10,000 parts without 50 GiB. */
  minPartSize?: number;
  /** Values for Secrets Manager, by name or full ARN. */
  secrets?: Record<string, string>;
  /** How many invocations of one function run at once; the rest wait. @default 10 */
  concurrency?: number;
  /** One pool of executions for all functions; Lambda throttles when it is full. A new account may have 10. */
  accountConcurrency?: number;
  /** Refuses a function with more memory, as a new account may above 512. */
  accountMemoryMb?: number;
  /** Leaves CORS headers off API Gateway's own refusals, such as 401, 413 and 429. AWS does not promise them. */
  gatewayErrorsLackCors?: boolean;
  /** Receives each line that a function logs. */
  onLog?: (line: LogLine) => void;
}

export interface LogLine {
  /** The function's construct id, such as `SignParts`, or `local` for the runtime's own notices. */
  source: string;
  text: string;
}

export interface TokenOptions {
  claims?: Record<string, unknown>;
  /** Negative for a token that has expired. @default 12 hours */
  expiresInSeconds?: number;
  issuer?: string;
  audience?: string;
}

/** An event as EventBridge delivers it. */
export interface BusEvent {
  version: '0';
  id: string;
  source: string;
  'detail-type': string;
  account: string;
  region: string;
  time: string;
  resources: string[];
  detail: Record<string, unknown>;
}

export interface QueueMessage {
  id: string;
  body: string;
  receiveCount: number;
  /** When it can next be delivered, in milliseconds on the stack's clock. */
  visibleAt: number;
}

export interface WebMemory {
  rssBytes: number;
  /** Since the process started. */
  peakRssBytes: number;
}

/** A web function's process, which the next request starts whenever none is running. */
export interface WebFunctionControl {
  url: string;
  pid(): Promise<number | undefined>;
  memory(): Promise<WebMemory | undefined>;
  /** SIGTERM, and SIGKILL a second later, as Lambda does. Resolves when the process has ended. */
  stop(): Promise<void>;
  kill(): Promise<void>;
}

export interface LocalStack {
  apiUrl: string;
  /** Where public files are served. */
  publicUrl?: string;
  pageUrl: string;
  controlUrl: string;
  /** The endpoint of DynamoDB, SQS, EventBridge, Lambda, Secrets Manager and Cognito. */
  awsUrl: string;
  /** The user pool client whose tokens the API takes, if the template has one. */
  userPoolClientId?: string;
  /** The stack's outputs, resolved. */
  outputs: Record<string, string>;
  /** Variables for a back end on this machine: the AWS SDK's endpoints and keys, function names and the outputs. */
  backendEnvironment: Record<string, string>;
  /** Full rights on the bucket. */
  s3: S3Access;
  /** Full rights on the table. */
  dynamoDb: Credentials & { endpoint: string; region: string; table: string };
  template: Template;
  token(user: string, options?: TokenOptions): Promise<string>;
  /** Keys that act under a role of the template, named by its construct id. */
  roleCredentials(constructId: string): Credentials;
  /** The environment that a function runs in, its keys and endpoints included. */
  functionEnvironment(constructId: string): Record<string, string>;
  /** By construct id. @default the first */
  webFunction(constructId?: string): WebFunctionControl;
  /** Calls a function; rejects if it fails. */
  invoke(constructId: string, payload?: unknown): Promise<unknown>;
  /** Runs the sweep, then waits for the work that it queued; rejects if the sweep fails. */
  sweep(): Promise<void>;
  /** Resolves when no function is running and no message is ready for delivery. */
  idle(): Promise<void>;
  events(): BusEvent[];
  /** The time for the functions, S3, signatures, tokens and queues. */
  now(): number;
  /** Moves that time on. Timers, function timeouts and the schedule keep to real time. */
  advanceClock(ms: number): void;
  /** Adds a message to the work queue; anything but a string is sent as JSON. */
  sendToQueue(body: unknown): Promise<void>;
  /** What the work queue holds, delayed and in-flight messages included. */
  queuedMessages(): QueueMessage[];
  /** Stops deliveries from the work queue; returns the way to resume them. */
  holdQueue(): () => void;
  /** Delivers one message now, even if it is held, delayed or in flight, and waits for the function. */
  deliverMessage(id: string): Promise<void>;
  deadLetters(): QueueMessage[];
  /** Calls `listener` as each AWS call ends; returns the way to stop. */
  onCall(listener: (call: AwsCall) => void): () => void;
  /** Lets a test delay or break AWS calls; returns the way to stop. */
  intercept(interceptor: Interceptor): () => void;
  /**
   * Synthesizes again and runs the result on the same ports and data. Use the stack that it returns from then on,
   * which is the current one if nothing has changed. If it rejects, the previous template runs on.
   */
  reload(): Promise<LocalStack>;
  stop(): Promise<void>;
}
