import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import type { Clock } from '../uploads/model/ports.js';
import { isOutOfTime } from '../uploads/model/record-store.js';
import { BodyInterrupted, type BodyStream } from '../uploads/receiving/stream-body.js';
import { countForCollection } from './collect-blocks.js';

/** A connection that died without a word would otherwise keep its buffer until the request's time is up. */
const MAX_SILENCE_MS = 60_000;
const CLOCK_CHECK_MS = 1000;

/** The body of a request, readable until the clock's `stopAt`. */
export class IncomingBody implements BodyStream {
  readonly length: number | undefined;
  readonly blocks: AsyncIterable<Buffer> = this.read();
  private endWait: (() => void) | undefined;

  constructor(
    private readonly message: IncomingMessage,
    private readonly clock: Clock,
  ) {
    const { 'content-length': length = '0', 'transfer-encoding': encoding } = message.headers;
    this.length = encoding === undefined ? Number(length) : undefined;
    message.on('readable', this.wake).on('close', this.wake).on('error', this.wake);
  }

  /** Makes a waiting reader look at the request and the clock again. */
  readonly wake = (): void => this.endWait?.();

  /** Lambda delivers no answer before it has forwarded the whole body, so what is not wanted must still be read. */
  async discardRest(): Promise<void> {
    this.message.off('readable', this.wake).on('data', countForCollection);
    const signal = AbortSignal.timeout(Math.max(0, Math.round(this.clock.deadline - Date.now())));
    await finished(this.message.resume(), { signal }).catch(() => this.message.destroy());
  }

  private async *read(): AsyncGenerator<Buffer> {
    const { message } = this;
    let silentSince = Date.now();
    while (!message.complete || message.readableLength > 0) {
      if (!message.complete && isOutOfTime(this.clock)) throw new BodyInterrupted('its time ran out');
      const block: Buffer | null = message.read();
      if (block) {
        countForCollection(block);
        yield block;
        silentSince = Date.now();
      } else if (message.destroyed) {
        throw new BodyInterrupted('the connection closed');
      } else if (Date.now() - silentSince > MAX_SILENCE_MS) {
        throw new BodyInterrupted(`nothing arrived for ${MAX_SILENCE_MS / 1000} seconds`);
      } else {
        await this.wait();
      }
    }
  }

  private async wait(): Promise<void> {
    const timer = setTimeout(this.wake, CLOCK_CHECK_MS);
    await new Promise<void>((resolve) => {
      this.endWait = resolve;
    });
    clearTimeout(timer);
  }
}
