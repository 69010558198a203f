import { type FileTypeResult, fileTypeFromBuffer, supportedExtensions, supportedMimeTypes } from 'file-type/core';
import { essenceOf, matchesName, matchesType, UNKNOWN_TYPE } from '../../../protocol/type-rules.js';
import type { BaseRecord } from '../model/record.js';
import { typeOfName } from './declared-type.js';

/** Formats that other formats are built on, with the types that may truthfully be found to be them. */
const CONTAINERS: [extensions: RegExp, types: RegExp][] = [
  [/^(zip|docx|xlsx|pptx|jar)$/, /zip|officedocument|opendocument|macroenabled|vnd\.ms-|vnd\.apple\.|archive|kmz|3mf/],
  [/^cfb$/, /msword|vnd\.ms-|vnd\.visio|x-msi/],
  [/^(gz|tar\.gz)$/, /gzip|tgz|compressed|svg/],
  [
    /^(mp4|m4[abpv]|f4[abpv]|mov|3gp|3g2|webm|mkv|og[agmvx]|opus|spx|asf|wav|avi|mp[123g]|mts|aac|flac)$/,
    /^(audio|video)\/|ogg/,
  ],
  [/^(a?png)$/, /png$/],
  [/^(hei[cf]|avif)$/, /hei[cf]|avif/],
  [/^(tif|cr2|nef|arw|dng)$/, /tiff|dng|^image\/x-/],
  [/^(pdf|ps|eps)$/, /postscript|illustrator/],
];

const EXECUTABLE = /^(exe|elf|macho|class|lnk|swf)$/;
/** Types with a signature whose files may still be plain text, or lack it. */
const SIGNATURE_OPTIONAL = /^text\/|xml$|stl$|rtf$|regedit|x-tar$|mp2t|dicom/;

/** Text in any encoding that people save it in. */
function isText(sample: Buffer): boolean {
  const hasUtf16Mark = sample.length >= 2 && [0xfffe, 0xfeff].includes(sample.readUInt16BE(0));
  return hasUtf16Mark || !sample.some((byte) => byte < 7 || (byte > 13 && byte < 26));
}

function fits({ ext, mime }: FileTypeResult, type: string): boolean {
  return essenceOf(mime) === type || CONTAINERS.some(([extensions, types]) => extensions.test(ext) && types.test(type));
}

/** Whether the content bears out one rule that let the name or the declared type in. */
function bearsOut(
  rule: string,
  claimed: string | undefined,
  found: FileTypeResult | undefined,
  sample: Buffer,
): boolean {
  const extension = rule.startsWith('.') ? rule.slice(rule.lastIndexOf('.') + 1) : undefined;
  if (found && (found.ext === extension || (claimed !== undefined && fits(found, claimed)))) return true;
  if (rule === UNKNOWN_TYPE) return true;
  const hasSignature =
    claimed === undefined ? supportedExtensions.has(extension ?? '') : supportedMimeTypes.has(claimed);
  if (hasSignature && !SIGNATURE_OPTIONAL.test(claimed ?? '')) return false;
  // Short signatures occur in text by chance: a table may well begin with "MZ" or "BMI".
  if (isText(sample))
    return !(/^(image|audio|video)\//.test(claimed ?? '') && sample.subarray(0, 2).toString() === '#!');
  if (!found) return true;
  // Nothing is known of this type's bytes, so only a program is known to be wrong.
  return (claimed === undefined || claimed === UNKNOWN_TYPE) && !EXECUTABLE.test(found.ext);
}

/** Says what the file holds, if the rules do not allow that. */
export async function disallowedContent(
  rules: string[],
  { filename, contentType }: Pick<BaseRecord, 'filename' | 'contentType'>,
  sample: Buffer,
): Promise<string | undefined> {
  // The library throws where a sample ends inside a structure that it wants to read.
  const found = await fileTypeFromBuffer(sample).catch(() => undefined);
  const isAllowed = rules.some((rule) => {
    if (found && !isText(sample) && (matchesType(rule, found.mime) || rule === `.${found.ext}`)) return true;
    if (matchesType(rule, contentType)) return bearsOut(rule, essenceOf(contentType), found, sample);
    return matchesName(rule, filename) && bearsOut(rule, typeOfName(filename), found, sample);
  });
  if (isAllowed) return undefined;
  if (sample.length === 0) return 'no bytes';
  return isText(sample) ? 'text' : (found?.mime ?? 'bytes of no known type');
}
