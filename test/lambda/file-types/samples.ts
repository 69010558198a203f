import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { crc32, gzipSync } from 'node:zlib';

const folder = new URL('files/', import.meta.url);

/** Files written by real programs; see make-files.sh. */
export const FILES = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));

export const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Random bytes that are the same in every run. */
export const noise = (outputLength, seed = '') => createHash('shake256', { outputLength }).update(seed).digest();

function littleEndian(...fields) {
  return join(
    ...fields.map(([width, value]) => {
      const field = Buffer.alloc(width);
      field.writeUIntLE(value, 0, width);
      return field;
    }),
  );
}

/** A zip without compression, whose sizes follow each entry, as a writer that streams makes it. */
export function zip(files) {
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const sizes = littleEndian([4, crc32(content)], [4, content.length], [4, content.length]);
    const common = hex('1400 0800 0000 0000 2100');
    const nameLength = littleEndian([4, name.length]);
    entries.push(join('PK\x03\x04', common, Buffer.alloc(12), nameLength, name, content, 'PK\x07\x08', sizes));
    directory.push(
      join('PK\x01\x02\x14\0', common, sizes, nameLength, Buffer.alloc(10), littleEndian([4, offset]), name),
    );
    offset += entries.at(-1).length;
  }
  const end = littleEndian(
    [4, 0],
    [2, entries.length],
    [2, entries.length],
    [4, join(...directory).length],
    [4, offset],
    [2, 0],
  );
  return join(...entries, ...directory, 'PK\x05\x06', end);
}

/** Moves a small MP4's index behind this many more bytes, where a camera leaves it. */
function withIndexAfter(mp4, bytes) {
  const index = mp4.lastIndexOf('moov') - 4;
  const gap = Buffer.alloc(bytes);
  gap.writeUInt32BE(bytes);
  gap.write('free', 4);
  return join(mp4.subarray(0, index), gap, mp4.subarray(index));
}

const WORD_TYPES =
  '<Types><Override ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>';
const svg = '<svg xmlns="http://www.w3.org/2000/svg"/>';
const table = 'name,size\r\ncittà,3\r\n';
const untagged = FILES['sound.mp3'].subarray(FILES['sound.mp3'].indexOf(0xff));

/** The real files, and what no program of Debian's writes or is too large to keep. */
export const SAMPLES = {
  ...FILES,
  empty: Buffer.alloc(0),
  noise: noise(40_000),
  zeros: Buffer.alloc(2000),
  csv: join(table),
  'csv in Latin-1': Buffer.from(table, 'latin1'),
  'csv in Shift JIS': hex('96bc914f 2c 944e97ee 0d0a 91be9859 2c 33 0d0a'),
  'csv in UTF-16': Buffer.from(`\uFEFF${table}😀`, 'utf16le'),
  'csv in UTF-16 without a mark': Buffer.from(table, 'utf16le').swap16(),
  'csv that begins like a program': join('MZ,Mozambique\nNA,Namibia\n'),
  'csv that begins like a bitmap': join('BMI,age\n22,40\n'),
  'csv that begins like a pixmap': join('P1\t10\t20\nP2\t30\t40\n'),
  'csv that begins like markup': join('<TICKER>,<DATE>\nABC,20200101\n'),
  'csv with control characters': join('1\x01Anna\x013\n2\x01Boris\x014\n'),
  'long csv': join(table.repeat(9000)),
  'csv, then noise': join(table.repeat(900), noise(40_000)),
  'noise after a UTF-16 mark': join(hex('fffe'), noise(4000)),
  'note on PDF': join('A PDF begins with %PDF-1.7 and ends with %%EOF.\n'),
  json: join('\uFEFF[\n  {"a": 1}\n]'),
  xml: join('<?xml version="1.0"?>\n<gpx></gpx>'),
  svg: join(svg),
  'svg with a long prolog': join(
    `<?xml version="1.0"?>\n<!--${'c'.repeat(20_000)}-->\n<!DOCTYPE svg [<!ENTITY a "b">]>`,
    svg,
  ),
  svgz: gzipSync(svg),
  html: join('<!doctype html><script>alert(1)</script>'),
  'html around an svg': join(`<html><body>${svg}</body></html>`),
  'html after GIF89a': join('GIF89a<script>alert(1)</script>'),
  'html around a pdf': join('<html><!--', FILES['letter.pdf']),
  script: join('#!/bin/sh\necho hello\n'),
  exe: join(hex('4d5a9000 03000000 04000000 ffff0000'), Buffer.alloc(600)),
  elf: join(hex('7f454c46 02010100'), Buffer.alloc(600)),
  rar: hex('526172211a0700 cf907300000d00000000000000 c43d7b00400700'),
  'pdf after a line end': join('\r\n', FILES['letter.pdf']),
  'pdf after a warning': join('Warning: headers already sent\n', FILES['letter.pdf']),
  'jpeg that is mostly text': join(
    FILES['image.jpg'].subarray(0, 20),
    hex('fffe 7e02'),
    'c'.repeat(32_256),
    FILES['image.jpg'].subarray(20),
    'c'.repeat(20_000),
  ),
  'zip of a pdf': zip({ 'a.pdf': FILES['letter.pdf'] }),
  'docx with a large picture': zip({ 'word/media/a.jpg': noise(3_000_000), '[Content_Types].xml': join(WORD_TYPES) }),
  'mp3 after padding': join(Buffer.alloc(700), untagged),
  'mp3 cut inside a frame': untagged.subarray(50),
  'mp3 with a large cover': join('ID3\x03\0\0\0\x40\0\0', Buffer.alloc(2 ** 20 + 9), untagged),
  'long video': withIndexAfter(FILES['video.mp4'], 3_000_000),
  'long recording': withIndexAfter(FILES['android.m4a'], 3_000_000),
};
