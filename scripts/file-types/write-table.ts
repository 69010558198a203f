// Writes lambda/uploads/file-types/format-table.ts. The argument is the path of ruby-marcel's tables.rb.
import { writeFileSync } from 'node:fs';
import mime from 'mime';
import { SAFE_INLINE_TYPES, UNKNOWN_TYPE } from '../../protocol/type-rules.js';
import { CORRECTIONS, MEANINGLESS_EXTENSIONS, SHARED_EXTENSIONS, WITHOUT_RELIABLE_SIGNATURE } from './corrections.js';
import { DETECTED_TYPES } from './detected-types.js';
import { isRegistered, type Listing, readFileType, readMimeDb, readTika } from './sources.js';

const words = (text = ''): string[] => text.split(/\s+/).filter(Boolean);

const [tikaPath] = process.argv.slice(2);
if (!tikaPath) throw new Error("Give the path of tables.rb, from Debian's ruby-marcel.");

/** file-type gives these names to another format than the other sources do. */
const FILE_TYPE_HOMONYMS = ['application/vnd.ms-outlook', 'application/vnd.visio'];

const listings: Listing[] = [
  ...readMimeDb(),
  ...readTika(tikaPath),
  ...readFileType().filter(({ type }) => !FILE_TYPE_HOMONYMS.includes(type)),
].filter(({ type }) => type !== UNKNOWN_TYPE && type !== 'application/x-compressed');

/** Each type's set of names. The names of one format share a set. */
const namesOf = new Map<string, Set<string>>();

function join(types: string[]): void {
  const names = new Set(types.flatMap((type) => [...(namesOf.get(type) ?? [type])]));
  for (const name of names) namesOf.set(name, names);
}

for (const { type, extensions } of listings) {
  const [first = ''] = extensions;
  const sameFormat = words(SHARED_EXTENSIONS).includes(first) ? [] : listings.filter((l) => l.extensions[0] === first);
  join([type, ...sameFormat.map((listing) => listing.type)]);
}
for (const [type, { aliases }] of Object.entries(CORRECTIONS)) join([type, ...words(aliases)]);

function isDetected(names: string[]): boolean {
  const isReliable = !words(WITHOUT_RELIABLE_SIGNATURE).some((name) => names.includes(name));
  return isReliable && names.some((name) => DETECTED_TYPES.has(name));
}

function mainName(names: string[]): string {
  const corrected = names.filter((name) => name in CORRECTIONS);
  if (corrected.length > 1) throw new Error(`${corrected.join(' and ')} were taken for one format.`);
  const extension = listings.find(({ type }) => names.includes(type))?.extensions[0] ?? '';
  return corrected[0] ?? names.find((name) => name === mime.getType(extension)) ?? (names[0] as string);
}

function containerOfFamily(names: string[]): string | undefined {
  if (names.some((name) => name.startsWith('application/vnd.oasis.opendocument.'))) return 'application/zip';
  // A camera's raw format is a TIFF, unless it has a signature of its own.
  const isRaw = names.some((name) => name.startsWith('image/x-raw-'));
  return isRaw && !isDetected(names) ? 'image/tiff' : undefined;
}

const formats = [...new Set(namesOf.values())].map((set) => {
  const names = [...set];
  const type = mainName(names);
  const own = listings.filter((listing) => set.has(listing.type));
  const { extensions, also, not, container } = CORRECTIONS[type] ?? {};
  const dropped = [...words(not), ...words(MEANINGLESS_EXTENSIONS)];
  const listed = [...own.flatMap((listing) => listing.extensions), ...words(extensions), ...words(also)];
  return {
    type,
    names,
    extensions: [...new Set(listed)].filter((extension) => !dropped.includes(extension)),
    container: container ?? own.find((listing) => listing.container)?.container ?? containerOfFamily(names),
  };
});

/** The format that a name with this extension gets. */
function firstMeaning(extension: string): string | undefined {
  const meanings = formats.filter((format) => format.extensions.includes(extension));
  const chosen =
    meanings.find(({ type }) => words(CORRECTIONS[type]?.extensions).includes(extension)) ??
    meanings.find(({ names }) => names.includes(mime.getType(extension) ?? '')) ??
    meanings.find(({ type }) => !words(CORRECTIONS[type]?.also).includes(extension));
  return (chosen ?? meanings[0])?.type;
}

const rows = formats.map(({ type, names, extensions, container }) => {
  // Browsers are only sure to show a file under its main name.
  const isKept = (name: string): boolean => isRegistered(name) && !SAFE_INLINE_TYPES.includes(type);
  const aliases = names.filter((name) => name !== type).map((name) => (isKept(name) ? `=${name}` : name));
  return [
    `${type}${isDetected(names) ? '!' : ''}`,
    extensions.map((extension) => (firstMeaning(extension) === type ? extension : `?${extension}`)).join(' '),
    container === type ? '' : container,
    aliases.join(' '),
  ]
    .join('|')
    .replace(/\|+$/, '');
});

writeFileSync(
  new URL('../../lambda/uploads/file-types/format-table.ts', import.meta.url),
  `/*! Derived, with changes, from mime-db (MIT; Jonathan Ong, Douglas Christopher Wilson), file-type (MIT; Sindre Sorhus)
 * and Apache Tika (The Apache Software Foundation; https://www.apache.org/licenses/LICENSE-2.0). */

/**
 * Written by scripts/file-types/write-table.ts. A line is \`type|extensions|container|aliases\`.
 * \`type!\` is recognised by its bytes, \`?extension\` has another first meaning, and \`=alias\` is a registered name.
 */
export const FORMAT_TABLE: string = \`${rows.sort().join('\n')}\`;
`,
);
