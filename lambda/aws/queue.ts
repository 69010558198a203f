import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { config } from './config.js';
import type { QueueMessage } from './queue-messages.js';
import { QUICK_CALLS } from './sdk.js';

const MAX_DELAY_SECONDS = 900;

const sqs = new SQSClient(QUICK_CALLS);

export async function sendMessage(message: QueueMessage, delaySeconds: number): Promise<void> {
  const MessageBody = JSON.stringify(message);
  const DelaySeconds = Math.min(delaySeconds, MAX_DELAY_SECONDS);
  await sqs.send(new SendMessageCommand({ QueueUrl: config.queueUrl, MessageBody, DelaySeconds }));
}
