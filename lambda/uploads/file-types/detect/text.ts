import { KiB } from '../../../../protocol/limits.js';
import { BLOCK_BYTES, type FileReader } from './file-reader.js';

/** How far into a document its first element is looked for, past comments and declarations. */
const MAX_PROLOG_BYTES = 256 * KiB;

const HEADER_BYTES = 64;

type Decode = (bytes: Buffer) => string;

function decodeWide(width: 2 | 4, isBigEndian: boolean): Decode {
  return (bytes) => {
    let text = '';
    for (let at = 0; at + width <= bytes.length; at += width) {
      const unit = isBigEndian ? bytes.readUIntBE(at, width) : bytes.readUIntLE(at, width);
      text += unit > 0x10ffff ? '\0' : String.fromCodePoint(unit);
    }
    // A sample may begin or end inside a pair of surrogates. Any other lone one shows that this is not text.
    return text.replace(/^\p{Cs}|\p{Cs}$/gu, '').replace(/\p{Cs}/gu, '\0');
  };
}

/** UTF-8, or an older encoding, in which case the bytes that are not ASCII become U+FFFD. */
const decodeNarrow: Decode = (bytes) => bytes.toString('utf8');

function chooseDecoder(head: Buffer): Decode {
  const start = head.toString('latin1', 0, 8);
  if (start.startsWith('\xff\xfe\0\0')) return decodeWide(4, false);
  if (start.startsWith('\0\0\xfe\xff')) return decodeWide(4, true);
  if (/^(\xff\xfe|([\t\n\r -~]\0){4})/.test(start)) return decodeWide(2, false);
  if (/^(\xfe\xff|(\0[\t\n\r -~]){4})/.test(start)) return decodeWide(2, true);
  return decodeNarrow;
}

/** All but white space, the end-of-file mark of DOS, and the escape of terminal logs and of ISO 2022. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is counted
const UNUSUAL_CONTROLS = /[\0-\x08\x0e-\x19\x1c-\x1f]/g;

const count = (text: string, pattern: RegExp): number => text.length - text.replace(pattern, '').length;

function looksLikeText(text: string): boolean {
  // Some exports separate their fields with control characters, but in random bytes those come with invalid UTF-8.
  const isUnicode = !text.slice(3, -3).includes('\ufffd') && text.length > 6;
  const controls = count(text, UNUSUAL_CONTROLS);
  return count(text, /\0/g) <= text.length / 1000 && controls <= text.length / (isUnicode ? 3 : 200);
}

/** The start of the file as text, if both its start and its end are text, in any encoding that people save in. */
export async function readText(file: FileReader): Promise<string | undefined> {
  const head = await file.read(0, BLOCK_BYTES);
  const decode = chooseDecoder(head);
  // Some programs pad a file with zeros.
  const isTextBlock = (bytes: Buffer): boolean => looksLikeText(decode(bytes).replace(/(?<=[ -~\r\n])\0+$/, ''));
  // What is tolerated further on marks a binary header, even if a long comment follows it.
  if (!isTextBlock(head) || !isTextBlock(head.subarray(0, HEADER_BYTES))) return undefined;
  const lastBlock = Math.floor(Math.max(0, file.size - KiB) / BLOCK_BYTES) * BLOCK_BYTES;
  const tail = await file.read(lastBlock, 2 * BLOCK_BYTES);
  if (tail.some(Boolean) && !isTextBlock(tail)) return undefined;
  const text = decode(head).trimStart();
  const isInProlog = text.startsWith('<') && findRootElement(text) === undefined;
  return isInProlog ? decode(await file.read(0, MAX_PROLOG_BYTES)).trimStart() : text;
}

/** The name of a document's first element, in lower case and without a prefix. */
function findRootElement(text: string): string | undefined {
  const prologItem = /\s*(?:<\?.*?\?>|<!--.*?-->|<!doctype[^[>]*(?:\[.*?\]\s*)?>)/isy;
  let start = 0;
  while (prologItem.test(text)) start = prologItem.lastIndex;
  return /^\s*<(?:[\w.-]+:)?([\p{L}_][\p{L}\d_.-]*)[\s/>]/u.exec(text.slice(start))?.[1]?.toLowerCase();
}

const HTML_ROOTS = ['html', 'head', 'body', 'script', 'iframe', 'meta'];

function markupTypes(text: string): string[] {
  const root = findRootElement(text);
  const isDeclaredXml = text.startsWith('<?xml');
  if (root === 'svg') return ['image/svg+xml'];
  if (HTML_ROOTS.includes(root ?? '') || /^<!doctype html/i.test(text)) {
    return isDeclaredXml || text.includes('xmlns') ? ['text/html', 'application/xml'] : ['text/html'];
  }
  // A table's header may look like tags, as in `<DATE>,<OPEN>`, but none of them is closed.
  return isDeclaredXml || (root && /<\/|\/>/.test(text)) ? ['application/xml'] : [];
}

export const TEXT_SIGNATURES: [type: string, start: RegExp][] = [
  ['application/postscript', /^%!/],
  ['application/rtf', /^\{\\rtf/],
  ['image/vnd.dxf', /^(999\s.*\s+)?0\s+SECTION\s/],
  ['image/x-xbitmap', /^#define \S+_width \d/],
  ['image/x-xpixmap', /^\/\* XPM \*\//],
  ['text/calendar', /^BEGIN:VCALENDAR/i],
  ['text/vcard', /^BEGIN:VCARD/i],
  ['text/vtt', /^WEBVTT/],
];

/** Nothing marks a table, so any text may be one that is not marked as something else. */
export const PLAIN_TYPES: string[] = ['text/plain', 'text/csv', 'text/tab-separated-values'];

const JSON_START = /^(\{\s*["}/]|\[\s*([[{"\]/\d-]|true|false|null)|\/[/*]|(".*"|-?\d[\d.eE+-]*|true|false|null)\s*$)/;

export function textTypes(text: string): string[] {
  if (/^#! ?\//.test(text)) return ['application/x-sh'];
  const marked = [
    ...markupTypes(text),
    ...TEXT_SIGNATURES.filter(([, start]) => start.test(text)).map(([type]) => type),
  ];
  if (marked.length > 0) return [...marked, 'text/plain'];
  return JSON_START.test(text) ? [...PLAIN_TYPES, 'application/json'] : PLAIN_TYPES;
}
