import { randomBytes } from 'node:crypto';
import { composite, send, sha256, signIn, split } from '../../support/api.js';
import { manage } from '../../support/back-end.js';
import { INLINE_SIZE, PART_SIZE } from '../support/miniature.js';

const MEDIUM = PART_SIZE + 500;
const SIZES = { single: 500, unattended: 500, multipart: MEDIUM, stream: MEDIUM, queued: INLINE_SIZE + 500 };

/** Creates a scenario's upload, and gives its owner's requests. Every part has a right and a wrong version. */
export async function startUpload(stack, { layout, declared, kind }) {
  const api = await signIn(stack, undefined, { expiresInSeconds: 1e8 });
  const size = SIZES[layout];
  const bytes = randomBytes(size);
  const right = split(bytes, PART_SIZE);
  const wrong = split(randomBytes(size), PART_SIZE);
  // Nobody completes an unattended upload, so its checksum comes at the start or never.
  const when = layout === 'unattended' && declared !== 'never' ? 'at create' : declared;
  const inParts = when === 'in parts';
  const checksum = inParts
    ? { algorithm: 'sha256-parts', value: composite(right) }
    : { algorithm: 'sha256', value: sha256(bytes) };
  const early = when === 'at create' || inParts ? checksum : undefined;
  // A stream's size is not known at first, so it is charged only while it is processed.
  const known = layout === 'stream' ? {} : { size };
  const request = { filename: 'file.bin', ...known, kind, checksum: early, requestId: 'repeatable' };
  const create = () =>
    layout === 'unattended'
      ? api.call('POST', '/s3/params', { filename: 'file.bin', size, sha256: early?.value, metadata: { kind } })
      : api.call('POST', '/uploads', request);
  const { body: created } = await create();
  const path = `/uploads/${created.id}`;

  const targets = new Map([right, wrong].map((version) => [version, []]));
  async function sign() {
    for (const version of targets.keys()) {
      const parts = version.map((part, index) => ({
        partNumber: index + 1,
        sha256: inParts ? sha256(part) : undefined,
      }));
      const { status, body } = await api.call('POST', `${path}/parts`, { parts });
      if (status === 200) targets.set(version, layout === 'unattended' ? [created] : body.parts);
    }
  }
  await sign();

  /** The store may refuse: the URL may be bound to other bytes, or be too old, or its upload be gone. */
  async function put(version, pick) {
    const index = pick % version.length;
    await (await send(targets.get(version)[index], version[index])).arrayBuffer();
  }

  /** Answers as the API would. */
  async function backEnd(action, fields = {}) {
    const { code, message } = await manage(stack, action, { owner: api.user, ...fields });
    return {
      status: { undefined: 200, not_found: 404, wrong_state: 409, expired: 410 }[code] ?? 500,
      body: { detail: message },
    };
  }

  return {
    id: created.id,
    owner: api.user,
    partCount: right.length,
    sign,
    put: (pick) => put(right, pick),
    overwrite: (pick) => put(wrong, pick),
    requests: {
      complete: () => api.call('POST', `${path}/complete`, when === 'never' ? { size } : { size, checksum }),
      abort: () => api.call('DELETE', path),
      delete: () => api.call('DELETE', `${path}/file`),
      claim: () => api.call('POST', `${path}/claim`),
      lock: () => backEnd('claim', { id: created.id, lock: true }),
      remove: () => backEnd('delete', { id: created.id }),
      erase: () => backEnd('deleteOwner'),
      createAgain: layout === 'unattended' ? undefined : create,
    },
    /** With no checksum the service vouches only for the size, and that each part is one that was sent. */
    isRight: (stored) =>
      when === 'never'
        ? stored.length === size &&
          split(stored, PART_SIZE).every((part, index) => part.equals(right[index]) || part.equals(wrong[index]))
        : stored.equals(bytes),
  };
}
