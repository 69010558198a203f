import { randomBytes } from 'node:crypto';
import { vi } from 'vitest';
import { send } from '../../support/api.js';
import { manage } from '../../support/back-end.js';
import { drainQueue } from '../support/promise.js';

const MAX_TRIES = 6;
/** Past a lease, and past the life of any API function. */
const PAUSE_MS = 40_000;
const LOCKED = 423;

export class UserHasGone extends Error {}

/**
 * Somebody who repeats a request that met a fault, unless `givesUp` is set. In `truth`, `files` maps names to the right
 * bytes, and `erased` holds the owners whose erasure has been promised.
 */
export async function newUser(stack, owner, { files, erased }, { hasMetFault, givesUp }) {
  const token = await stack.token(owner, { expiresInSeconds: 1e8 });

  /** Repeats `attempt` until it has a final answer, which must be a success or the `expected` status. */
  async function persist(attempt, expected = undefined) {
    let last;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      if (givesUp && hasMetFault()) throw new UserHasGone();
      const response = await attempt().catch((error) => {
        if (error.message !== 'fetch failed') throw error;
        return new Response(error.message, { status: 599 });
      });
      const { status, headers } = response;
      const text = await response.text();
      last = `${status} ${text}`;
      if (status === 202) await drainQueue(stack);
      else if (status >= 500 || status === LOCKED) stack.advanceClock(PAUSE_MS);
      else if (expected ? status !== expected : status >= 400) break;
      else return { headers, body: text.startsWith('{') || text.startsWith('[') ? JSON.parse(text) : undefined };
    }
    throw new Error(`the last answer was ${last}`);
  }

  function request(method, path, body = undefined, headers = {}) {
    const isJson = body?.constructor === Object;
    return fetch(path.startsWith('/') ? stack.apiUrl + path : path, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(isJson && { 'content-type': 'application/json' }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
    });
  }

  return {
    stack,
    persist,
    request,
    call: async (method, path, body, expected) => (await persist(() => request(method, path, body), expected)).body,
    hasMetFault,
    send: (target, bytes) => persist(() => send(target, bytes)),

    /** As the owner's back end, which repeats every call that fails. */
    async manage(action, fields = {}) {
      const asResponse = ({ code, message }) => new Response(message, { status: code ? 503 : 200 });
      await persist(async () => asResponse(await manage(stack, action, { owner, ...fields })));
      if (action === 'deleteOwner') erased.add(owner);
    },

    /** Resolves when the next call of this operation has ended, or a call is being broken. */
    async afterCallOrFault(wanted) {
      let isSeen = false;
      const stop = stack.onCall(({ operation }) => {
        isSeen ||= operation === wanted;
      });
      await vi.waitUntil(() => isSeen || hasMetFault(), { interval: 5, timeout: 60_000 }).finally(stop);
    },

    newFile(size) {
      const file = { filename: `${files.size}.bin`, size, bytes: randomBytes(size) };
      files.set(file.filename, file.bytes);
      return file;
    },

    /** For the moment at which the service has said that the file is there. */
    async download(url, { bytes }) {
      const response = await persist(async () => {
        const stored = await fetch(url);
        return stored.ok ? Response.json({ isSame: bytes.equals(Buffer.from(await stored.arrayBuffer())) }) : stored;
      });
      if (!response.body.isSame) throw new Error('the download has other bytes');
    },
  };
}
