import { setImmediate as nextTurn } from 'node:timers/promises';
import { Dicer } from '@fastify/busboy';
import { invalid, type Refusal } from '../../../protocol/refusal.js';

export interface FormPart {
  /** By lower-case name, with one character for each byte. */
  headers: Record<string, string[] | undefined>;
  /** Can be read until the next part is asked for. */
  blocks: AsyncIterable<Buffer>;
}

interface FoundPart {
  headers: FormPart['headers'];
  unread: Buffer[];
  hasEnded: boolean;
}

export function unreadableForm(cause: string): Refusal {
  return invalid(`The form cannot be read: ${cause}.`);
}

/**
 * Splits a multipart body, reading it only as fast as the parts are read. It uses Busboy's splitter alone, because
 * Busboy hides a part's Content-MD5, makes up a type where a part has none, and replaces bytes that are not UTF-8.
 */
export async function* splitParts(boundary: string, body: AsyncIterable<Buffer>): AsyncGenerator<FormPart> {
  const source = body[Symbol.asyncIterator]();
  // It is given one block at a time, so it need never pause by itself.
  const options = { boundary, partHwm: Number.MAX_SAFE_INTEGER };
  const splitter = new Dicer(options);
  const found: FoundPart[] = [];
  let isBroken = false;
  let isAtEnd = false;
  const markBroken = (): void => {
    isBroken = true;
  };
  splitter.on('error', markBroken).on('part', (stream) => {
    const part: FoundPart = { headers: {}, unread: [], hasEnded: false };
    stream.on('header', (headers: object) => found.push(Object.assign(part, { headers })));
    stream.on('data', (block: Buffer) => part.unread.push(block));
    stream.on('end', () => Object.assign(part, { hasEnded: true }));
    stream.on('error', markBroken);
  });

  async function feed(): Promise<void> {
    if (isAtEnd) markBroken();
    const next = await source.next();
    if (next.done) splitter.end();
    else splitter.write(next.value);
    isAtEnd = next.done === true;
    // Lets the splitter's events fire.
    await nextTurn();
    if (isBroken) throw unreadableForm('it ends before its last boundary');
  }

  async function* read(part: FoundPart): AsyncGenerator<Buffer> {
    while (part.unread.length > 0 || !part.hasEnded) {
      if (part.unread.length === 0) await feed();
      yield* part.unread.splice(0);
    }
  }

  while (found.length > 0 || !isAtEnd) {
    if (found.length === 0) await feed();
    for (const part of found.splice(0)) {
      yield { headers: part.headers, blocks: read(part) };
      for await (const _skipped of read(part));
    }
  }
}
