import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import mimeDb from 'mime-db';

/** What one source says of one media type. */
export interface Listing {
  type: string;
  extensions: string[];
  container?: string;
}

export function readMimeDb(): Listing[] {
  return Object.entries(mimeDb).flatMap(([type, { extensions, charset }]) =>
    extensions ? [{ type, extensions: [...extensions], container: charset && 'text/plain' }] : [],
  );
}

export const isRegistered = (type: string): boolean => mimeDb[type]?.source === 'iana';

/** Tika's parent types that say how the bytes are laid out. The others are families of its own making. */
const TIKA_CONTAINERS: Record<string, string> = {
  'application/zip': 'application/zip',
  'application/java-archive': 'application/zip',
  'application/x-tika-ooxml': 'application/zip',
  'application/x-tika-visio-ooxml': 'application/zip',
  'application/vnd.apple.iwork': 'application/zip',
  'application/x-tika-msoffice': 'application/x-cfb',
  'application/gzip': 'application/gzip',
  'application/xml': 'application/xml',
  'application/vnd.oasis.opendocument.tika.flat.document': 'application/xml',
  'application/x-tex': 'text/plain',
  'text/x-tika-text-based-message': 'text/plain',
  'text/plain': 'text/plain',
};

/** Reads Apache Tika's MIME database from the `tables.rb` of Debian's ruby-marcel. */
export function readTika(path: string): Listing[] {
  const rows = readFileSync(path, 'latin1').matchAll(/^ +'([^';]+)' => \[%w\((.*?)\), %w\((.*?)\)/gm);
  return (
    [...rows]
      .map(([, type = '', extensions = '', parent = '']) => ({
        type: type.toLowerCase(),
        extensions: extensions.toLowerCase().split(' '),
        container: TIKA_CONTAINERS[parent],
      }))
      // Tika takes names such as `.data` for text, and a rule must not hold their files to that.
      .filter(({ type }) => type !== 'text/plain')
  );
}

/** file-type exports its types and its extensions, but pairs them only in its source. */
export function readFileType(): Listing[] {
  const source = readFileSync(createRequire(import.meta.url).resolve('file-type/core'), 'utf8');
  return [...source.matchAll(/ext: '([^']+)',.*\s*mime: '([^';]+)/g)].map(([, extension = '', type = '']) => ({
    type: type.toLowerCase(),
    extensions: [extension.toLowerCase()],
  }));
}
