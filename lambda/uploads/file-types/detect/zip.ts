import { KiB } from '../../../../protocol/limits.js';
import { askFileType } from './ask-file-type.js';
import { type FileReader, readExactly, Unreadable } from './file-reader.js';

const END_RECORD_BYTES = 22;
const MAX_COMMENT_BYTES = 65_535;
const ENTRY_BYTES = 46;
const MAX_DIRECTORY_BYTES = 1024 * KiB;

/** The entries by which file-type knows a format, the surest first. */
const TELLING_ENTRIES = ['mimetype', '[Content_Types].xml', 'classes.dex', 'META-INF/MANIFEST.MF'];

/** Where each entry begins, by name. Zip64 directories, which only huge archives need, count as unreadable. */
async function readDirectory(file: FileReader): Promise<Map<string, number>> {
  const tailBytes = Math.min(file.size, END_RECORD_BYTES + MAX_COMMENT_BYTES);
  const tail = await file.read(file.size - tailBytes, tailBytes);
  const end = tail.lastIndexOf('PK\x05\x06', -END_RECORD_BYTES, 'latin1');
  if (end < 0 || tail.readUInt32LE(end + 12) > MAX_DIRECTORY_BYTES) throw new Unreadable();
  const directory = await readExactly(file, tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
  const entries = new Map<string, number>();
  for (let at = 0; at + ENTRY_BYTES <= directory.length; ) {
    if (directory.toString('latin1', at, at + 4) !== 'PK\x01\x02') throw new Unreadable();
    const nameEnd = at + ENTRY_BYTES + directory.readUInt16LE(at + 28);
    entries.set(directory.toString('latin1', at + ENTRY_BYTES, nameEnd), directory.readUInt32LE(at + 42));
    at = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  }
  return entries;
}

/**
 * By itself file-type walks a zip from the front, and gives up at a large picture. Many writers put the entry that
 * names the format last, so it is sent straight to that entry.
 */
export async function readZipTypes(file: FileReader): Promise<string[]> {
  const entries = await readDirectory(file);
  const name = TELLING_ENTRIES.find((telling) => entries.has(telling));
  if (name === undefined) return ['application/zip'];
  const type = await askFileType(file, entries.get(name));
  // An Office document whose list of types file-type cannot read may be any of them.
  if (type === undefined || (type === 'application/zip' && name === '[Content_Types].xml')) throw new Unreadable();
  return [type];
}
