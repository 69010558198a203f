import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { authenticate, splitUrl } from '../aws/sigv4.js';
import { Call, checkKey, decodePath, findBucket } from './call.js';
import { corsHeaders } from './cors.js';
import { notImplemented, S3Error } from './errors.js';
import { refuseUnsupported } from './object-headers.js';
import { errorReply, send } from './reply.js';
import { findRoute } from './routes.js';
import { Store } from './store.js';
import type { Reply, ReplyHeaders, S3Options } from './types.js';

export type { CorsRule, ObjectCreated, S3Options } from './types.js';

const MAX_HEADER_BYTES = 8192;

async function run(call: Call, encodedKey: string): Promise<Reply> {
  call.key = decodePath(encodedKey);
  const [operation, perform] = findRoute(call);
  call.operation = operation;
  if (call.request.rawHeaders.reduce((sum, text) => sum + text.length + 2, 0) > MAX_HEADER_BYTES) {
    throw new S3Error('RequestHeaderSectionTooLarge', `The headers exceed ${MAX_HEADER_BYTES} bytes.`);
  }
  // A form carries its signature in its body.
  if (operation !== 'PostObject') call.principal = authenticate(call.request, call.authOptions);
  checkKey(call.key);
  refuseUnsupported(call.parameters);
  return perform(call);
}

async function answer(call: Call, reply: Reply, response: ServerResponse, cors: ReplyHeaders): Promise<void> {
  const { hooks } = call.options;
  const report = (bytesRead: number): void => hooks.after({ ...call.summary, status: reply.status ?? 200, bytesRead });
  if (call.fault !== 'lose-answer' && call.fault !== 'kill') {
    return send(response, reply, cors, call.store.files.read(reply.segments ?? []), report);
  }
  report(0);
  if (call.fault === 'kill' && call.principal) await hooks.kill(call.principal.accessKeyId);
  response.destroy();
}

async function handle(
  request: IncomingMessage,
  response: ServerResponse,
  options: S3Options,
  store: Store,
): Promise<void> {
  const [, bucketName, ...keyParts] = splitUrl(request.url ?? '/').path.split('/');
  let call: Call;
  let cors: ReplyHeaders;
  try {
    if (!bucketName) throw notImplemented('requests without a bucket in their path');
    call = new Call(request, options, store, findBucket(options, bucketName));
    cors = corsHeaders(request, call.bucket.cors);
  } catch (error) {
    return send(response, errorReply(error), {});
  }
  if (request.method === 'OPTIONS') return send(response, {}, cors);
  try {
    await answer(call, await run(call, keyParts.join('/')).catch(errorReply), response, cors);
  } finally {
    call.end();
  }
}

/**
 * A path-style S3 on disk, with the operations of `routes.ts`. It differs from S3 in that an object written without a
 * checksum gets no CRC64NVME, and that versions, tags, ACLs, XXHASH and signed chunks are a 501.
 */
export async function createS3Handler(options: S3Options): Promise<RequestListener> {
  const store = await Store.open(options.dataDir);
  return (request, response) => {
    // Once an answer has begun, cutting the connection is the only way to say that it failed.
    return handle(request, response, options, store).catch(() => response.destroy());
  };
}
