import { randomBytes } from 'node:crypto';
import { createWriteStream, rmSync, type Stats } from 'node:fs';
import { chmod, chown, link, lstat, rename, rm, stat } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { baseName } from '../../protocol/text.js';
import { codeOf } from '../terminal/failure.js';

const MAX_NAME_BYTES = 255;
const MAX_EXTENSION_LENGTH = 16;

function forWindows(name: string): string {
  return name.replace(/[<>:"|?*]|[. ]$/g, '_').replace(/^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))/i, '_');
}

/** A stored name is whatever its uploader chose. This is the nearest that is one plain entry in a folder. */
export function safeName(filename: string, fallback: string, platform: string = process.platform): string {
  const plain = baseName(filename).replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, '_');
  if (/^[.\s]*$/.test(plain)) return fallback;
  const name = platform === 'win32' ? forWindows(plain) : plain;
  const extension = extname(name).length <= MAX_EXTENSION_LENGTH ? extname(name) : '';
  const stem = [...name.slice(0, name.length - extension.length)];
  while (Buffer.byteLength(stem.join('') + extension) > MAX_NAME_BYTES) stem.pop();
  return stem.join('') + extension;
}

function alreadyThere(path: string): Error {
  return new Error(`${path} exists. Give --force to replace it, or -o to name another place.`);
}

/** What is at the path itself, even if it is a link. */
function entryAt(path: string): Promise<Stats | undefined> {
  return lstat(path).catch(() => undefined);
}

/** Equal for two names of one file, as `A.txt` and `a.txt` are on macOS and Windows. */
export async function fileIdentity(path: string): Promise<string | undefined> {
  const stats = await lstat(path, { bigint: true }).catch(() => undefined);
  return stats && `${stats.dev} ${stats.ino || path}`;
}

/** A hard link, unlike a rename, fails if the name was taken meanwhile. Not every file system has them. */
async function publishNew(draft: string, path: string): Promise<void> {
  await link(draft, path).catch(async () => {
    if (await entryAt(path)) throw alreadyThere(path);
    await rename(draft, path);
  });
}

/** Nobody may read the new file who could not read the old. */
async function replaceKeepingAccess(draft: string, path: string, old: Stats): Promise<void> {
  await chown(draft, old.uid, old.gid)
    .catch(() => chown(draft, -1, old.gid))
    .catch(() => {});
  const sameGroup = (await stat(draft)).gid === old.gid;
  // Some file systems have no modes, and the draft's own is private.
  await chmod(draft, old.mode & (sameGroup ? 0o777 : 0o700)).catch(() => {});
  await rename(draft, path);
}

/** The name appears only once every chunk has come without an error. Only a plain file is ever replaced. */
export async function saveFile(chunks: AsyncIterable<Uint8Array>, path: string, replace: boolean): Promise<void> {
  const old = await entryAt(path);
  if (old && !old.isFile()) throw new Error(`${path} exists and is not a plain file. Name another place with -o.`);
  if (old && !replace) throw alreadyThere(path);
  const draft = join(dirname(path), `.direct-uploads-${randomBytes(6).toString('hex')}.part`);
  const removeDraft = (): void => rmSync(draft, { force: true });
  process.once('exit', removeDraft);
  try {
    await pipeline(chunks, createWriteStream(draft, { flags: 'wx', flush: true, mode: old ? 0o600 : 0o666 }));
    await (old ? replaceKeepingAccess(draft, path, old) : publishNew(draft, path));
  } catch (cause) {
    throw codeOf(cause) && 'syscall' in (cause as Error) ? new Error(`Cannot write ${path}`, { cause }) : cause;
  } finally {
    process.off('exit', removeDraft);
    await rm(draft, { force: true }).catch(() => {});
  }
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}
