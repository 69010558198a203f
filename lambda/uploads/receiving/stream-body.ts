import { Refusal } from '../../../protocol/refusal.js';

/** A request's body that is still arriving. Reading it throws `BodyInterrupted` if it stops before its end. */
export interface BodyStream {
  /** Its Content-Length. */
  length?: number;
  blocks: AsyncIterable<Buffer>;
}

/** Whole from API Gateway, and streamed on the web function. */
export type Body = Buffer | BodyStream;

/** The connection dropped, the request ran out of time, or the process is stopping. What did arrive is sound. */
export class BodyInterrupted extends Refusal {
  constructor(cause: string) {
    super('unavailable', `The request was cut short, because ${cause}.`, { retryAfter: 1 });
  }
}

export async function* blocksOf(body: Body): AsyncGenerator<Buffer> {
  if (Buffer.isBuffer(body)) yield body;
  else yield* body.blocks;
}
