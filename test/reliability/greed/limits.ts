import { inspect } from '../support/inspect.js';
import { MAX_FILE_SIZE, QUOTA } from './scenario.js';
import { linkOf } from './user.js';

/** What requests that outlive their uploads may store: bytes for an owner, and files for an upload link. */
const LATE_BYTES = 2 * QUOTA;
const lateFiles = (maxFiles) => Math.max(2 * maxFiles, 10);

const HAS_NO_BYTES = ['aborted', 'expired', 'rejected', 'deleted'];
const HOLDS_NO_PLACE = ['aborted', 'expired', 'rejected'];

const sum = (items, amountOf) => items.reduce((total, item) => total + amountOf(item), 0);

/**
 * The bytes that the bucket keeps for each upload. On their way they are in two places for a while (as chunks and
 * as a part, or under two keys), so the fullest place counts.
 */
async function bytesByUpload(stack) {
  const places = new Map();
  for (const { key, size, isPart } of await inspect(stack).contents()) {
    const [place, id] = /^.*?([0-9a-f]{32})(?=\/|$)/.exec(key);
    const name = `${place} ${isPart}`;
    places.set(name, { id, size: size + (places.get(name)?.size ?? 0) });
  }
  const bytes = new Map();
  for (const { id, size } of places.values()) bytes.set(id, Math.max(size, bytes.get(id) ?? 0));
  return bytes;
}

async function listAll(owner) {
  const uploads = [];
  let cursor;
  do {
    const page = await owner.ok('GET', `/uploads?limit=200${cursor ? `&cursor=${cursor}` : ''}`);
    uploads.push(...page.uploads);
    cursor = page.cursor;
  } while (cursor);
  return uploads;
}

/** A concatenation is a copy of its pieces, and those bytes count once. */
function discountPieces(stored, listed, piecesOf) {
  const uncounted = new Map(stored.filter(({ isPiece }) => isPiece).map((piece) => [piece.id, piece]));
  for (const file of stored) {
    const pieceIds = piecesOf.get(listed.find(({ id }) => id === file.id)?.filename) ?? [];
    const pieces = pieceIds.flatMap((id) => uncounted.get(id) ?? []);
    file.discount = Math.min(
      file.size,
      sum(pieces, ({ size }) => size),
    );
    for (const id of pieceIds) uncounted.delete(id);
  }
}

function linkFaults({ maxFiles, maxFileSize = MAX_FILE_SIZE }, files, stored) {
  const placed = files.filter(({ status, isPiece }) => !isPiece && !HOLDS_NO_PLACE.includes(status)).length;
  const inPieces = sum(stored, ({ isPiece, isJoined, size }) => (isPiece && !isJoined ? size : 0));
  const largest = Math.max(0, ...stored.map(({ size }) => size));
  const late = stored.filter(({ isLate }) => isLate).length;
  return [
    placed > maxFiles && `a link for ${maxFiles} file(s) has ${placed}`,
    largest > maxFileSize && `a link for files of ${maxFileSize} bytes keeps one of ${largest}`,
    inPieces > maxFiles * maxFileSize && `a link for ${maxFiles} × ${maxFileSize} bytes keeps ${inPieces} in pieces`,
    late > maxFiles + lateFiles(maxFiles) && `a link for ${maxFiles} file(s) keeps ${late} that came after their end`,
  ];
}

/**
 * Every limit that is passed at this moment, judged by the bucket, the owner's usage and the owner's list. An upload
 * that `awaitsSweep` has bytes that the service cannot have counted yet. `isSwept` allows no bytes of ended uploads.
 */
export async function passedLimits(stack, user, isSwept) {
  const [bytes, { usedBytes }, list] = await Promise.all([
    bytesByUpload(stack),
    user.owner.ok('GET', '/usage'),
    listAll(user.owner),
  ]);
  const listed = list.map((upload) => ({ ...upload, isPiece: upload.filename.includes('piece') }));
  const joined = listed.flatMap(({ filename }) => user.piecesOf.get(filename) ?? []);
  const stored = [...bytes]
    .map(([id, size]) => {
      const file = listed.find((upload) => upload.id === id);
      const noted = user.uploads.find((upload) => upload.id === id);
      const isLate = !isSwept && !file?.isPiece && HAS_NO_BYTES.includes(file?.status);
      return { ...noted, id, size, link: file ? linkOf(file) : noted?.link, isLate, isJoined: joined.includes(id) };
    })
    .filter(({ awaitsSweep }) => !awaitsSweep);
  discountPieces(stored, listed, user.piecesOf);

  const kept = sum(stored, ({ size, discount }) => size - discount);
  const late = sum(stored, ({ size, discount, isLate }) => (isLate ? size - discount : 0));
  const faults = [
    usedBytes > QUOTA && `${usedBytes} bytes are charged to a quota of ${QUOTA}`,
    kept - late > usedBytes && `${kept - late} bytes are kept and ${usedBytes} charged`,
    kept - late > QUOTA && `${kept - late} bytes are kept under a quota of ${QUOTA}`,
    kept > QUOTA + LATE_BYTES && late > 0 && `${late} bytes came after their uploads had ended`,
    ...user.links.flatMap((terms, index) =>
      linkFaults(
        terms,
        listed.filter((upload) => linkOf(upload) === index),
        stored.filter(({ link }) => link === index),
      ),
    ),
  ];
  return faults.filter(Boolean);
}
