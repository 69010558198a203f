import { randomBytes } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { finished } from 'node:stream/promises';
import { asRefusal } from './errors.js';
import type { Reply, ReplyHeaders } from './types.js';
import { renderXml } from './xml.js';

export function errorReply(error: unknown): Reply {
  const { status, code, message } = asRefusal(error);
  return { status, xml: renderXml('Error', { Code: code, Message: message }) };
}

function writeHead(response: ServerResponse, { status = 200, headers, xml }: Reply, cors: ReplyHeaders): void {
  const all = {
    server: 'AmazonS3',
    'x-amz-request-id': randomBytes(8).toString('hex').toUpperCase(),
    'content-type': xml && 'application/xml',
    ...cors,
    ...headers,
  };
  for (const [name, value] of Object.entries(all)) if (value !== undefined) response.setHeader(name, value);
  if (!response.hasHeader('content-length') && status !== 204 && status !== 304) {
    response.setHeader('content-length', Buffer.byteLength(xml ?? ''));
  }
  response.writeHead(status);
}

function write(response: ServerResponse, chunk: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    const onClose = (): void => reject(new Error('The connection closed'));
    if (response.destroyed) return onClose();
    response.once('close', onClose).write(chunk, () => {
      response.off('close', onClose);
      resolve();
    });
  });
}

/** Sends a reply and its object bytes. `onSent` runs once, before the client can have seen the reply's end. */
export async function send(
  response: ServerResponse,
  reply: Reply,
  cors: ReplyHeaders,
  bytes: AsyncIterable<Buffer> | Buffer[] = [],
  onSent: (byteCount: number) => void = () => {},
): Promise<void> {
  let byteCount = 0;
  // Each chunk waits for the next, so that the last is known to be the last.
  let pending: Buffer = Buffer.from(reply.xml ?? '');
  try {
    writeHead(response, reply, cors);
    for await (const chunk of bytes) {
      if (pending.length > 0) await write(response, pending);
      pending = chunk;
      byteCount += chunk.length;
    }
  } finally {
    onSent(byteCount);
  }
  const request = response.req;
  request.unpipe().resume();
  if (!request.complete) {
    // Answer at once, but read the rest before ending: a client that is cut off mid-upload never sees the answer.
    response.write(pending);
    pending = Buffer.alloc(0);
    await finished(request);
  }
  response.end(pending);
}
