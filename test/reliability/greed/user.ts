import { randomBytes } from 'node:crypto';
import { send, signIn } from '../../support/api.js';
import { CHUNK, TUS } from '../crashes/tus-steps.js';
import { PART_SIZE } from '../support/miniature.js';

const LINK_SECONDS = 30 * 86_400;

const named = (filename) => ({ 'upload-metadata': `filename ${Buffer.from(filename).toString('base64')}` });

/** A file's name tells which link it came through, so that the owner's list shows it. */
const nameFor = (link, tag) => `${link ?? 'own'}-${tag}.bin`;
export const linkOf = ({ filename }) => (filename.startsWith('own') ? undefined : Number.parseInt(filename, 10));

/**
 * The requests of an owner and of the links' guests, any of which may be refused. `uploads` holds those that they
 * were told of, and `piecesOf` the pieces that they asked to have joined, by the file's name.
 */
export async function newGreedyUser(stack, linkTerms) {
  const owner = await signIn(stack, undefined, { expiresInSeconds: 1e8 });
  const links = [];
  for (const terms of linkTerms) {
    links.push({ ...terms, ...(await owner.ok('POST', '/tickets', { expiresIn: LINK_SECONDS, ...terms })) });
  }
  const uploads = [];
  const piecesOf = new Map();
  const counts = { requests: 0, refusals: 0 };
  let files = 0;

  async function call({ link }, method, path, body = undefined, headers = {}) {
    const isJson = body?.constructor === Object;
    const response = await fetch((links[link]?.endpoint ?? stack.apiUrl) + path, {
      method,
      headers: { ...(link === undefined && { authorization: `Bearer ${owner.token}` }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    counts.requests++;
    if (!response.ok) counts.refusals++;
    // A 503 that names a wait is the answer while another request holds the same upload.
    if (response.status >= 500 && !/under way|at once|still being/.test(text)) {
      throw new Error(`${method} ${path} answered ${response.status} ${text}`);
    }
    return response.ok ? { headers: response.headers, ...(text && JSON.parse(text)) } : undefined;
  }

  function note(upload) {
    if (upload.id && !uploads.some(({ id }) => id === upload.id)) uploads.push({ partsSent: 0, ...upload });
    return uploads.find(({ id }) => id === upload.id);
  }

  const noteCreated = (link, created) =>
    note({ link, id: created?.id, size: created?.size, target: created?.parts?.[0] });

  async function create({ link, size, protocol = 'api', requestId }) {
    const filename = nameFor(link, requestId ?? files++);
    if (protocol === 'api') {
      return noteCreated(link, await call({ link }, 'POST', '/uploads', { filename, size, requestId }));
    }
    const isSingle = protocol === 'companion';
    const created = await call({ link }, 'POST', isSingle ? '/s3/params' : '/s3/multipart', { filename, size });
    return note({ link, size, id: created?.id ?? created?.uploadId, target: isSingle && created, cutsParts: true });
  }

  async function createBatch({ link, sizes, requestId }) {
    const entries = sizes.map((size) => ({ filename: nameFor(link, requestId), size, requestId }));
    const answer = await call({ link }, 'POST', '/batch/create', { uploads: entries });
    for (const { upload } of answer?.results ?? []) noteCreated(link, upload);
  }

  async function postForm({ link, sizes }) {
    const form = new FormData();
    for (const size of sizes) form.append('files[]', new Blob([randomBytes(size)]), nameFor(link, files++));
    for (const { id, size } of (await call({ link }, 'POST', '/form', form))?.uploads ?? []) note({ link, id, size });
  }

  async function createTus(upload, headers, body) {
    const created = await call(upload, 'POST', '/tus', body, { ...(body ? CHUNK : TUS), ...headers });
    const id = created?.headers.get('location').match(/[0-9a-f]{32}(?!.*[0-9a-f]{32})/)[0];
    return note({ ...upload, id, isTus: true, offset: Number(created?.headers.get('upload-offset') ?? 0) });
  }

  function startTus({ link, size, isDeferred, isPiece, sends }) {
    const headers = {
      ...named(nameFor(link, isPiece ? 'piece' : files++)),
      ...(isDeferred ? { 'upload-defer-length': '1' } : { 'upload-length': String(size) }),
      ...(isPiece && { 'upload-concat': 'partial' }),
    };
    return createTus(
      { link, size: isDeferred ? undefined : size, isPiece },
      headers,
      sends ? randomBytes(size) : undefined,
    );
  }

  function concatenate(pieces) {
    const { link } = pieces[0];
    const filename = nameFor(link, files++);
    piecesOf.set(filename, [...new Set(pieces.map(({ id }) => id))]);
    const urls = pieces.map(({ id }) => `/tus/${id}`).join(' ');
    return createTus({ link }, { ...named(filename), 'upload-concat': `final;${urls}` });
  }

  async function sendChunk(upload, size, endsHere) {
    const { offset } = upload;
    const length = Math.min(size, (upload.size ?? Infinity) - offset) || size;
    const total = endsHere && upload.size === undefined && { 'upload-length': String(offset + length) };
    const headers = { ...CHUNK, 'upload-offset': String(offset), ...total };
    if (!(await call(upload, 'PATCH', `/tus/${upload.id}`, randomBytes(length), headers))) return;
    upload.offset = offset + length;
    if (total) upload.size = upload.offset;
  }

  /** Sends the next part, or uses a one-request upload's first target again, whatever has become of the upload. */
  async function sendSigned(upload, size, isSized) {
    let { target } = upload;
    let length = upload.size ?? size;
    let isBound = upload.size !== undefined;
    if (!target) {
      const partNumber = upload.partsSent + 1;
      isBound &&= !upload.cutsParts;
      length = isBound ? Math.max(0, Math.min(PART_SIZE, upload.size - upload.partsSent * PART_SIZE)) : size;
      const parts = [{ partNumber, size: isSized ? length : undefined }];
      target = (await call(upload, 'POST', `/uploads/${upload.id}/parts`, { parts }))?.parts[0];
      if (!target) return;
      upload.partsSent++;
      isBound ||= isSized;
    }
    const response = await send(target, randomBytes(length));
    await response.arrayBuffer();
    if (!response.ok) return;
    upload.bytesSent = upload.target ? length : (upload.bytesSent ?? 0) + length;
    if (!isBound) upload.awaitsSweep = true;
  }

  return {
    owner,
    links,
    uploads,
    piecesOf,
    counts,
    create,
    createBatch,
    postForm,
    startTus,
    concatenate,
    sendChunk,
    sendSigned,
    complete: (upload) => call(upload, 'POST', `/uploads/${upload.id}/complete`, { size: upload.bytesSent }),
    abort: (upload) => call(upload, 'DELETE', `/${upload.isTus ? 'tus' : 'uploads'}/${upload.id}`, undefined, TUS),
    delete: (upload) => call(upload, 'DELETE', `/uploads/${upload.id}/file`),
    revoke: (link) => call({}, 'DELETE', `/tickets/${links[link].id}`),
  };
}
