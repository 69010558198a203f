import { vi } from 'vitest';
import { openPatch } from '../../lambda/protocols/stream-support.js';
import { digest } from '../../support/api.js';
import { constant } from '../support/edited-code.js';
import { inspect } from '../support/inspect.js';
import { PART_SIZE } from '../support/miniature.js';
import { CHUNK, described, TUS, tusCreate } from './tus-steps.js';

const SIZE = 2 * PART_SIZE + 500;
/** A part, and a rest that must be kept as a chunk. */
const SENT_AT_FIRST = PART_SIZE + 700;
/** Into the last twentieth of a request's 900 seconds, which is for storing what has arrived. */
const TIME_UP_MS = 860_000;
const GRACE_MS = 1000;
/** What follows an interruption is the same whatever its cause, and is broken once. */
const AFTER_FIRST_REQUEST = /^(?!Stream (PutItem #[1-4]|UploadPart #1|PutObject #1)$)/;
const CONFLICT = 409;

export const WITH_STREAMING = {
  context: { streaming: 'true' },
  edits: [
    constant('MAX_RELAYED_BYTES', PART_SIZE),
    // How long HEAD waits for a request that has died.
    { ...constant('PAUSE_MS', 5), file: 'stream-writer.ts' },
  ],
};

async function create(user, length = { 'upload-length': String(SIZE) }) {
  const file = user.newFile(SIZE);
  return { ...file, url: (await tusCreate(user, { ...length, ...described(file) })).get('location') };
}

/** As a tus client does: all that the offset leaves, in one request. Answers the first offset that HEAD gave. */
async function sendRest(user, file, headersFor = () => ({})) {
  let firstOffset;
  const { headers } = await user.persist(async () => {
    await user.stack.idle();
    const head = await user.request('HEAD', file.url, undefined, TUS);
    const offset = head.headers.get('upload-offset');
    if (head.ok) firstOffset ??= Number(offset);
    if (!head.ok || (Number(offset) === SIZE && head.headers.has('upload-length'))) return head;
    const rest = file.bytes.subarray(Number(offset));
    const answer = await user.request('PATCH', file.url, rest, {
      ...CHUNK,
      'upload-offset': offset,
      ...headersFor(rest),
    });
    return answer.status === CONFLICT ? new Response(await answer.text(), { status: 503 }) : answer;
  });
  await user.download(headers.get('upload-file-url'), file);
  return firstOffset;
}

/** `idle()` does not wait for a request whose connection has dropped. It ends by letting go, failing or being killed. */
function writerHasEnded({ stack }, { url }, pid) {
  async function hasEnded() {
    const { transfer } = (await inspect(stack).items()).find(({ id }) => url.endsWith(id));
    return !transfer.writer || stack.errors.length > 0 || !pid || pid !== (await stack.webFunction().pid());
  }
  return vi.waitUntil(hasEnded, { interval: 20, timeout: 60_000 });
}

/**
 * A flow whose first request is cut short by `interrupt`, once a part has been stored. That answers true if the bytes
 * in memory could not be saved.
 */
function interrupted(name, interrupt, more = {}) {
  return {
    name,
    shows: ['Stream UploadPart #2', 'Stream PutObject'],
    // Its last steps are those of the uninterrupted request.
    skips: /CompleteMultipartUpload|CopyObject|HeadObject|PutEvents|ListParts|ListObjectsV2|client/,
    ...more,
    prepare: (user) => create(user),
    async run(user, file) {
      const isUnderWay = user.afterCallOrFault('UploadPart');
      const request = openPatch(file.url, 0, { 'content-length': SIZE });
      await request.write(file.bytes.subarray(0, SENT_AT_FIRST));
      await isUnderWay;
      const pid = await user.stack.webFunction().pid();
      const mayHaveLostBytes = await interrupt(user.stack, request, file.bytes.subarray(SENT_AT_FIRST));
      await request.answer.catch(() => undefined);
      await writerHasEnded(user, file, pid);
      const offset = await sendRest(user, file);
      const isRight = mayHaveLostBytes || user.hasMetFault() ? offset <= SIZE : offset === SENT_AT_FIRST;
      if (!isRight) throw new Error(`the offset was ${offset} after ${SENT_AT_FIRST} bytes`);
    },
  };
}

function runOutOfTime(stack, request, rest) {
  stack.advanceClock(TIME_UP_MS);
  // Lambda gives no answer until the whole body has come.
  request.end(rest);
}

/** On a busy machine the second that a stopped process is given can pass before it has stored anything. */
async function stopProcess(stack, request) {
  const began = performance.now();
  await stack.webFunction().stop();
  request.drop();
  return performance.now() - began >= GRACE_MS;
}

export const STREAM_FLOWS = [
  {
    name: 'streamed tus',
    shows: ['Stream UploadPart #3', 'Stream CompleteMultipartUpload'],
    prepare: (user) => create(user),
    run: (user, file) => sendRest(user, file),
  },
  {
    name: 'streamed tus, deferred length and Upload-Checksum',
    shows: ['Stream UpdateItem #2', 'Stream UploadPart #3'],
    prepare: (user) => create(user, { 'upload-defer-length': '1' }),
    run: (user, file) =>
      sendRest(user, file, (rest) => ({
        'upload-length': String(SIZE),
        'upload-checksum': `sha1 ${digest('sha1', rest)}`,
      })),
  },
  interrupted('dropped connection', (_, request) => void request.drop()),
  interrupted('time limit', runOutOfTime, { skips: AFTER_FIRST_REQUEST }),
  interrupted('stopped process', stopProcess, { skips: AFTER_FIRST_REQUEST, varies: /./ }),
  {
    name: 'streamed form',
    shows: ['Stream UploadPart #2', 'Stream UploadPartCopy'],
    prepare: (user) => user.call('POST', '/tickets', { expiresIn: 86_400 }),
    async run(user, { streamEndpoint }) {
      const file = user.newFile(SIZE);
      const form = new FormData();
      form.append('file', new Blob([file.bytes]), file.filename);
      await user.download((await user.call('POST', `${streamEndpoint}/form`, form)).url, file);
    },
  },
];
