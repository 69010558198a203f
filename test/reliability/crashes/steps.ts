import { composite, sha256, split } from '../../support/api.js';
import { INLINE_SIZE, PART_SIZE } from '../support/miniature.js';

export const SMALL = 500;
export const MEDIUM = PART_SIZE + 500;
export const LARGE = INLINE_SIZE + 500;

export const wholeDigest = ({ bytes }) => ({ algorithm: 'sha256', value: sha256(bytes) });
export const partsDigest = ({ bytes }) => ({ algorithm: 'sha256-parts', value: composite(split(bytes, PART_SIZE)) });

export async function stage(user, file, request = {}, endpoint = '') {
  const { filename, size, bytes } = file;
  const { id } = await user.call('POST', `${endpoint}/uploads`, { filename, size, ...request });
  const pieces = split(bytes, PART_SIZE);
  const hashed = request.checksum?.algorithm === 'sha256-parts';
  const asked = pieces.map((piece, index) => ({ partNumber: index + 1, sha256: hashed ? sha256(piece) : undefined }));
  const { parts } = await user.call('POST', `${endpoint}/uploads/${id}/parts`, { parts: asked });
  for (const [index, piece] of pieces.entries()) await user.send(parts[index], piece);
  return { ...file, id, parts };
}

export async function finish(user, file, body = {}, endpoint = '') {
  const { url } = await user.call('POST', `${endpoint}/uploads/${file.id}/complete`, body);
  await user.download(url, file);
  return file;
}

export function staged(user, size, digestOf = undefined, request = {}) {
  const file = user.newFile(size);
  return stage(user, file, { checksum: digestOf?.(file), ...request });
}

export async function expectStatus(user, { id }, expected) {
  const { status } = await user.call('GET', `/uploads/${id}`);
  if (status !== expected) throw new Error(`the upload is ${status}, not ${expected}`);
}

/** A sweep that fails is made up for by the next. */
export const sweep = ({ stack }) => stack.sweep().catch(() => undefined);
