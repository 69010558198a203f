import { randomUUID } from 'node:crypto';
import type { Runtime } from '../runtime.js';
import type { Resource } from '../template/deployment.js';
import type { QueueMessage } from '../types.js';

/** The longest delay that `setTimeout` takes. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export interface QueueProps {
  VisibilityTimeout?: number;
  DelaySeconds?: number;
  MessageRetentionPeriod?: number;
  MaximumMessageSize?: number;
  RedrivePolicy?: { deadLetterTargetArn: string; maxReceiveCount: number };
}

export interface Message extends QueueMessage {
  sentAt: number;
  firstReceivedAt?: number;
}

export interface Consumer {
  batchSize: number;
  concurrency: number;
  /** Resolves with the messages that were handled; the others come again. */
  handle(messages: Message[]): Promise<Message[]>;
}

export interface Queue extends Resource<QueueProps> {
  send(body: string, delaySeconds?: number): Promise<Message>;
  /** Takes in a message as it is, for redrive. */
  adopt(message: Message): Promise<void>;
  messages(): QueueMessage[];
  consume(consumer: Consumer): void;
  /** Starts the deliveries that are due. */
  deliverDue(): void;
  hold(): () => void;
  deliver(id: string): Promise<void>;
  stop(): void;
}

export async function openQueue(
  { data, clock, background, notice }: Runtime,
  resource: Resource<QueueProps>,
  findQueue: (arn: string) => Queue | undefined,
): Promise<Queue> {
  const { VisibilityTimeout = 30, DelaySeconds = 0, MessageRetentionPeriod = 345_600, RedrivePolicy } = resource.props;
  const store = data.store<Message>(`queue-${resource.name}`);
  const stored = (await store.values().all()).sort((left, right) => left.sentAt - right.sentAt);
  const messages = new Map(stored.map((message) => [message.id, message]));
  const holds = new Set<symbol>();
  let consumer: Consumer | undefined;
  let deliveries = 0;
  let timer: NodeJS.Timeout | undefined;

  function inBackground(work: Promise<unknown>): Promise<unknown> {
    return background.track(work.catch((error) => notice(`The queue ${resource.id} failed: ${error}`)));
  }

  async function remove({ id }: Message): Promise<void> {
    messages.delete(id);
    await store.del(id);
  }

  async function adopt(message: Message): Promise<void> {
    await store.put(message.id, message);
    messages.set(message.id, message);
    deliverDue();
  }

  async function redrive(message: Message, target: Queue): Promise<void> {
    messages.delete(message.id);
    await target.adopt(message);
    await store.del(message.id);
  }

  async function deliver(batch: Message[], { handle }: Consumer): Promise<void> {
    deliveries += 1;
    for (const message of batch) {
      message.receiveCount += 1;
      message.firstReceivedAt ??= clock.now();
      message.visibleAt = clock.now() + VisibilityTimeout * 1000;
    }
    try {
      const handled = await handle(batch);
      await Promise.all(handled.map(remove));
      // Only now is the receive stored, so that what a stop or a crash cuts short comes again at the next start.
      const failed = consumer ? batch.filter(({ id }) => messages.has(id)) : [];
      await Promise.all(failed.map((message) => store.put(message.id, message)));
    } finally {
      deliveries -= 1;
      deliverDue();
    }
  }

  /** Sets the timer for the next message when there is none to take. */
  function takeDue(limit: number): Message[] {
    const now = clock.now();
    const deadLetterQueue = RedrivePolicy && findQueue(RedrivePolicy.deadLetterTargetArn);
    const batch: Message[] = [];
    let waitMs = Number.POSITIVE_INFINITY;
    for (const message of messages.values()) {
      if (message.visibleAt > now) waitMs = Math.min(waitMs, message.visibleAt - now);
      else if (now - message.sentAt > MessageRetentionPeriod * 1000) inBackground(remove(message));
      else if (deadLetterQueue && message.receiveCount >= RedrivePolicy.maxReceiveCount) {
        inBackground(redrive(message, deadLetterQueue));
      } else if (batch.push(message) === limit) break;
    }
    if (batch.length === 0 && messages.size > 0) timer = setTimeout(deliverDue, Math.min(waitMs, MAX_TIMER_MS));
    return batch;
  }

  function deliverDue(): void {
    clearTimeout(timer);
    while (consumer && holds.size === 0 && deliveries < consumer.concurrency) {
      const batch = takeDue(consumer.batchSize);
      if (batch.length === 0) return;
      inBackground(deliver(batch, consumer));
    }
  }

  return {
    ...resource,
    adopt,
    deliverDue,
    async send(body, delaySeconds = DelaySeconds): Promise<Message> {
      const sentAt = clock.now();
      const message = { id: randomUUID(), body, sentAt, visibleAt: sentAt + delaySeconds * 1000, receiveCount: 0 };
      await background.track(adopt(message));
      return message;
    },
    messages: () =>
      [...messages.values()].map(({ id, body, receiveCount, visibleAt }) => ({ id, body, receiveCount, visibleAt })),
    consume(next): void {
      consumer = next;
      deliverDue();
    },
    hold(): () => void {
      const hold = Symbol();
      holds.add(hold);
      return (): void => {
        holds.delete(hold);
        deliverDue();
      };
    },
    async deliver(id): Promise<void> {
      const message = messages.get(id);
      if (!message) throw new Error(`The queue has no message ${id}`);
      if (!consumer) throw new Error('No function reads from the queue');
      await inBackground(deliver([message], consumer));
    },
    stop(): void {
      consumer = undefined;
      clearTimeout(timer);
    },
  };
}
