import { constants, gunzipSync } from 'node:zlib';
import { askFileType } from './ask-file-type.js';
import { readCompoundTypes } from './compound-file.js';
import { BLOCK_BYTES, type FileReader, unlessUnreadable } from './file-reader.js';
import { hasMp3Frames } from './mp3.js';
import { hasLatePdfHeader, isWbmp, SIGNATURES } from './signatures.js';
import { readText, textTypes } from './text.js';
import { MEDIA_CONTAINERS } from './tracks.js';
import { readZipTypes } from './zip.js';

export interface Content {
  /** What the bytes may truthfully be called, the likeliest first. Empty if they were not recognised. */
  types: string[];
  /** Only a container was recognised: what it holds could not be read. */
  isPartial?: boolean;
}

async function lookInside(container: string, reading: Promise<string[]>): Promise<Content> {
  const types = await unlessUnreadable(reading);
  return types ? { types } : { types: [container], isPartial: true };
}

/** An `.svgz` is the one image that comes as a gzip file. */
function gzipTypes(head: Buffer): string[] {
  try {
    // A kilobyte unpacks to a megabyte at most.
    const start = gunzipSync(head.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH });
    const isSvg = textTypes(start.toString('utf8', 0, BLOCK_BYTES).trimStart()).includes('image/svg+xml');
    return isSvg ? ['application/gzip', 'image/svg+xml'] : ['application/gzip'];
  } catch {
    return ['application/gzip'];
  }
}

function isLatePdf(start: string): boolean {
  return hasLatePdfHeader(start) && !textTypes(start.trimStart()).includes('text/html');
}

async function detectTracks(file: FileReader, found: string): Promise<Content> {
  const container = MEDIA_CONTAINERS.find((known) => known.found.test(found));
  if (!container) return { types: [found] };
  const hasVideo = await unlessUnreadable(container.hasVideo(file));
  if (hasVideo === undefined) return { types: [found, container.video, ...container.sound] };
  if (!hasVideo) return { types: container.sound };
  return { types: found.startsWith('video/') ? [found, container.video] : [container.video] };
}

async function detectBinary(file: FileReader, head: Buffer): Promise<Content> {
  const start = head.toString('latin1');
  if (start.startsWith('PK\x03\x04')) return lookInside('application/zip', readZipTypes(file));
  if (start.startsWith('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1'))
    return lookInside('application/x-cfb', readCompoundTypes(file));
  if (start.startsWith('\x1f\x8b\x08')) return { types: gzipTypes(head) };
  if (isWbmp(start, file.size)) return { types: ['image/vnd.wap.wbmp'] };
  const found = await askFileType(file);
  if (found) return detectTracks(file, found);
  if (isLatePdf(start)) return { types: ['application/pdf'] };
  return { types: (await unlessUnreadable(hasMp3Frames(file))) ? ['audio/mpeg'] : [] };
}

/** Says what a file holds, from its bytes alone. */
export async function detectContent(file: FileReader): Promise<Content> {
  const head = await file.read(0, BLOCK_BYTES);
  const start = head.toString('latin1');
  const signed = SIGNATURES.find(([, pattern]) => pattern.test(start))?.[0];
  if (signed === 'application/pdf') return { types: [signed] };
  // Text comes before file-type, whose short signatures occur in it by chance: a table may begin with "MZ" or "BMI".
  const text = await readText(file);
  if (text === undefined) return signed ? { types: [signed] } : detectBinary(file, head);
  const types = textTypes(text);
  const alsoType = isLatePdf(start) ? 'application/pdf' : signed;
  return { types: alsoType ? [alsoType, ...types] : types };
}
