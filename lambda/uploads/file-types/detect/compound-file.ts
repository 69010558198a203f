import { type FileReader, readExactly, Unreadable } from './file-reader.js';

// Microsoft's compound file ([MS-CFB]) is a small file system: sectors, a table that chains them, and a directory.

const HEADER_BYTES = 512;
const ENTRY_BYTES = 128;
const TABLE_SECTORS_IN_HEADER = 109;
const NO_ENTRY = 0xffffffff;
const MAX_ENTRIES = 4096;

const OFFICE = 'application/vnd.openxmlformats-officedocument';

/** By the name of a stream in the root folder, in lower case. */
export const TYPES_BY_STREAM: ReadonlyMap<string, string[]> = new Map([
  ['worddocument', ['application/msword']],
  ['workbook', ['application/vnd.ms-excel']],
  ['book', ['application/vnd.ms-excel']],
  ['powerpoint document', ['application/vnd.ms-powerpoint']],
  ['visiodocument', ['application/vnd.visio']],
  ['__properties_version1.0', ['application/vnd.ms-outlook']],
  // A password hides which of these it is.
  [
    'encryptedpackage',
    [
      `${OFFICE}.wordprocessingml.document`,
      `${OFFICE}.wordprocessingml.template`,
      `${OFFICE}.spreadsheetml.sheet`,
      `${OFFICE}.spreadsheetml.template`,
      `${OFFICE}.presentationml.presentation`,
      `${OFFICE}.presentationml.slideshow`,
      `${OFFICE}.presentationml.template`,
      'application/vnd.ms-word.document.macroenabled.12',
      'application/vnd.ms-excel.sheet.macroenabled.12',
      'application/vnd.ms-excel.sheet.binary.macroenabled.12',
      'application/vnd.ms-powerpoint.presentation.macroenabled.12',
    ],
  ],
]);

async function openDirectory(file: FileReader): Promise<(index: number) => Promise<Buffer>> {
  const header = await readExactly(file, 0, HEADER_BYTES);
  const sectorBytes = 2 ** header.readUInt16LE(30);
  if (sectorBytes !== 512 && sectorBytes !== 4096) throw new Unreadable();
  const linksPerSector = sectorBytes / 4;
  const entriesPerSector = sectorBytes / ENTRY_BYTES;
  const readLink = async (sector: number, index: number): Promise<number> =>
    (await readExactly(file, (sector + 1) * sectorBytes + index * 4, 4)).readUInt32LE();

  /** The header lists the table's first sectors. A chain of sectors lists the rest, each ending in the next's number. */
  async function findTableSector(index: number): Promise<number> {
    if (index < TABLE_SECTORS_IN_HEADER) return header.readUInt32LE(76 + index * 4);
    const last = linksPerSector - 1;
    let sector = header.readUInt32LE(68);
    let rest = index - TABLE_SECTORS_IN_HEADER;
    for (; rest >= last; rest -= last) sector = await readLink(sector, last);
    return readLink(sector, rest);
  }

  const chain = [header.readUInt32LE(48)];
  return async (index) => {
    if (index >= MAX_ENTRIES) throw new Unreadable();
    const position = Math.floor(index / entriesPerSector);
    while (chain.length <= position) {
      const sector = chain.at(-1) as number;
      if (sector * sectorBytes > file.size) throw new Unreadable();
      chain.push(await readLink(await findTableSector(Math.floor(sector / linksPerSector)), sector % linksPerSector));
    }
    const start = ((chain[position] as number) + 1) * sectorBytes + (index % entriesPerSector) * ENTRY_BYTES;
    return readExactly(file, start, ENTRY_BYTES);
  };
}

/** Only the root folder counts: a document keeps the workbooks that are embedded in it in folders below. */
export async function readCompoundTypes(file: FileReader): Promise<string[]> {
  const readEntry = await openDirectory(file);
  // A folder's entries form a tree. A set visits what is added on the way, and nothing twice.
  const entries = new Set([(await readEntry(0)).readUInt32LE(76)]);
  for (const index of entries) {
    if (index === NO_ENTRY) continue;
    const entry = await readEntry(index);
    const name = entry.toString('utf16le', 0, Math.min(entry.readUInt16LE(64), 64) - 2);
    const types = TYPES_BY_STREAM.get(name.toLowerCase());
    if (types) return types;
    entries.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
  }
  return ['application/x-cfb'];
}
