import { createHash, randomUUID } from 'node:crypto';
import type { Functions, LocalFunction } from '../functions/index.js';
import { jsonReply, parseObject, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { statementsAllow } from '../template/policies.js';
import { type Message, openQueue, type Queue, type QueueProps } from './queue.js';
import { notImplemented, type PlannedCall, type Service, ServiceError } from './service.js';

const MAX_DELAY_SECONDS = 900;
const MAX_MESSAGE_BYTES = 1_048_576;
const FORBIDDEN_CHARACTER = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
const POLLER_ACTIONS = ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'];
/** Lambda starts with this many batches at a time. */
const DEFAULT_POLLERS = 5;

interface MappingProps {
  EventSourceArn?: string;
  FunctionName: string;
  Enabled?: boolean;
  BatchSize?: number;
  FunctionResponseTypes?: string[];
  ScalingConfig?: { MaximumConcurrency?: number };
}

interface SendInput {
  QueueUrl?: string;
  MessageBody?: string;
  DelaySeconds?: number;
  MessageAttributes?: object;
}

const md5 = (text: string): string => createHash('md5').update(text).digest('hex');

export async function openQueues(runtime: Runtime): Promise<Queue[]> {
  const queues: Queue[] = [];
  for (const resource of runtime.deployment.all<QueueProps>('AWS::SQS::Queue')) {
    queues.push(await openQueue(runtime, resource, (arn) => queues.find((queue) => queue.arn === arn)));
  }
  return queues;
}

async function sendMessage(queue: Queue, { MessageBody, DelaySeconds, MessageAttributes }: SendInput): Promise<Reply> {
  const maxBytes = queue.props.MaximumMessageSize ?? MAX_MESSAGE_BYTES;
  const delay = DelaySeconds ?? 0;
  if (MessageAttributes) throw notImplemented("SQS's message attributes");
  if (typeof MessageBody !== 'string' || MessageBody === '' || Buffer.byteLength(MessageBody) > maxBytes) {
    throw new ServiceError('InvalidParameterValue', `MessageBody must be 1 to ${maxBytes} bytes long`);
  }
  if (FORBIDDEN_CHARACTER.test(MessageBody)) {
    throw new ServiceError('InvalidMessageContents', 'MessageBody holds a character that SQS does not allow');
  }
  if (!Number.isInteger(delay) || delay < 0 || delay > MAX_DELAY_SECONDS) {
    throw new ServiceError('InvalidParameterValue', `DelaySeconds must be a whole number up to ${MAX_DELAY_SECONDS}`);
  }
  const { id } = await queue.send(MessageBody, DelaySeconds);
  return jsonReply(200, { MessageId: id, MD5OfMessageBody: md5(MessageBody) });
}

export function createSqs(queues: Queue[]): Service {
  return ({ operation, input }): PlannedCall => {
    if (operation !== 'SendMessage') throw notImplemented(`SQS's ${operation}`);
    const queue = queues.find(({ ref }) => ref === (input as SendInput).QueueUrl);
    if (!queue) throw new ServiceError('QueueDoesNotExist', 'The specified queue does not exist.');
    return {
      resource: queue.name,
      permissions: [{ action: 'sqs:SendMessage', arn: queue.arn }],
      run: (): Promise<Reply> => sendMessage(queue, input),
    };
  };
}

function toRecord({ id, body, receiveCount, sentAt, firstReceivedAt }: Message, queue: Queue, region: string): object {
  return {
    messageId: id,
    receiptHandle: randomUUID(),
    body,
    attributes: {
      ApproximateReceiveCount: String(receiveCount),
      SentTimestamp: String(sentAt),
      SenderId: 'local',
      ApproximateFirstReceiveTimestamp: String(firstReceivedAt),
    },
    messageAttributes: {},
    md5OfBody: md5(body),
    eventSource: 'aws:sqs',
    eventSourceARN: queue.arn,
    awsRegion: region,
  };
}

/** A report that names a message outside the batch fails all of it. */
function withoutFailures(batch: Message[], payload: string): Message[] {
  const report = parseObject(payload)?.batchItemFailures ?? [];
  if (!Array.isArray(report)) return [];
  const failedIds = report.map((item) => item?.itemIdentifier);
  const isSound = failedIds.every((failedId) => batch.some(({ id }) => id === failedId));
  return isSound ? batch.filter(({ id }) => !failedIds.includes(id)) : [];
}

function checkPollerGrants(target: LocalFunction, queue: Queue): void {
  const missing = POLLER_ACTIONS.find((action) => !statementsAllow(target.statements, action, queue.arn));
  if (missing) throw new Error(`${target.id} reads from ${queue.id}, but its role does not allow ${missing}`);
}

/** Starts the event source mappings. */
export function startPollers({ deployment, clock, notice }: Runtime, queues: Queue[], functions: Functions): void {
  for (const { path, props } of deployment.all<MappingProps>('AWS::Lambda::EventSourceMapping')) {
    const queue = queues.find(({ arn }) => arn === props.EventSourceArn);
    const target = functions.find(props.FunctionName);
    if (!queue || !target) notice(`${path} does not run: only the stack's own queues and functions do`);
    if (!queue || !target || props.Enabled === false) continue;
    checkPollerGrants(target, queue);
    queue.consume({
      batchSize: props.BatchSize ?? 10,
      concurrency: props.ScalingConfig?.MaximumConcurrency ?? DEFAULT_POLLERS,
      async handle(batch): Promise<Message[]> {
        const Records = batch.map((message) => toRecord(message, queue, deployment.region));
        const invisibleMs = (batch[0]?.visibleAt ?? 0) - clock.now();
        const { failed, payload } = await target.invokeForPoller(JSON.stringify({ Records }), invisibleMs);
        if (failed) return [];
        return props.FunctionResponseTypes?.includes('ReportBatchItemFailures')
          ? withoutFailures(batch, payload)
          : batch;
      },
    });
  }
}
