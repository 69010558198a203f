import { quoted, Refusal } from '../../../protocol/refusal.js';
import { matchesName, UNKNOWN_TYPE } from '../../../protocol/type-rules.js';
import { type Content, detectContent } from './detect/detect-content.js';
import type { FileReader } from './detect/file-reader.js';
import { coversType, type Format, formatOf, formatsOfName, withContainers } from './formats.js';

const PROGRAMS = [
  'application/java-vm',
  'application/x-elf',
  'application/x-mach-binary',
  'application/x-ms-shortcut',
  'application/x-msdownload',
  'application/x-shockwave-flash',
];

/** Formats that anybody may build their own on. */
const GENERAL_CONTAINERS = [
  'application/gzip',
  'application/vnd.sqlite3',
  'application/x-apple-diskimage', // file-type's name for any zlib stream
  'application/x-bzip2',
  'application/x-cfb',
  'application/x-tar',
  'application/x-xz',
  'application/zip',
  'application/zstd',
  'text/plain',
];

const MEDIA_FAMILY = /^(audio|font|image|video)\//;

interface Evidence extends Content {
  filename: string;
  declared: string;
  /** The types that were found, by their main names, each followed by its containers. */
  layers: string[];
}

function matchesContent(format: Format, evidence: Evidence): boolean {
  const { layers, isPartial } = evidence;
  if (layers.includes(format.type) || format.type === UNKNOWN_TYPE) return true;
  if (format.container)
    return (isPartial || !format.isDetected) && matchesContent(formatOf(format.container), evidence);
  if (format.isDetected) return false;
  // Nothing is known of this format's bytes, so only the bytes of another format contradict it.
  if (layers.length === 0) return true;
  const isMadeUp = MEDIA_FAMILY.test(format.type) && format.extensions.length === 0;
  return !isMadeUp && !layers.includes('text/html') && layers.some((type) => GENERAL_CONTAINERS.includes(type));
}

/** The types that the file may truthfully be stored under, the preferred first. */
function truthfulTypes(evidence: Evidence): string[] {
  const { filename, declared, types, layers } = evidence;
  const claimed = [declared, ...formatsOfName(filename).map((format) => format.type)];
  // A page or a script named `cat.png` is not let in as the text that it also is.
  const isFalseText = layers.includes('text/plain') && claimed.some((type) => type !== UNKNOWN_TYPE);
  const found = isFalseText ? [] : layers.filter((type) => types.includes(type) || !GENERAL_CONTAINERS.includes(type));
  return [...claimed.filter((type) => matchesContent(formatOf(type), evidence)), ...found, UNKNOWN_TYPE];
}

function allowsByName(rule: string, type: string, { filename, types, layers }: Evidence): boolean {
  const formats = formatsOfName(rule);
  const format = formatOf(type);
  // Under `.png` and `.jpg`, a JPEG may be named `cat.png`.
  if (!matchesName(rule, filename)) return types.includes(format.type) && format.extensions.includes(rule.slice(1));
  if (formats.length > 0 && !formats.includes(format)) return false;
  const isKnown = formats.length > 0 && format.type !== UNKNOWN_TYPE;
  return isKnown || !layers.some((layer) => PROGRAMS.includes(layer));
}

function allows(rule: string, type: string, evidence: Evidence): boolean {
  if (rule === UNKNOWN_TYPE) return true;
  if (rule.startsWith('.')) return allowsByName(rule, type, evidence);
  if (!coversType(rule, type)) return false;
  if (type === UNKNOWN_TYPE) return evidence.declared === type && evidence.types.length === 0;
  // A made-up type cannot be contradicted, so `image/*` and its like need bytes that were recognised.
  const isMediaWildcard = MEDIA_FAMILY.test(rule) && rule.endsWith('/*');
  return !isMediaWildcard || evidence.types.some((found) => coversType(rule, found));
}

function describeContent({ types: [type] }: Evidence, size: number): string {
  if (size === 0) return 'no bytes';
  return type === 'text/plain' ? 'text' : (type ?? 'bytes of no known type');
}

/** Returns the type to store the file under, or refuses it if its bytes do not pass each list of rules. */
export async function judgeContent(
  file: FileReader,
  { filename, contentType, typeRules }: { filename: string; contentType: string; typeRules: string[][] },
): Promise<string> {
  const content = await detectContent(file);
  const formats = content.types.map(formatOf);
  const evidence: Evidence = {
    filename,
    declared: contentType,
    isPartial: content.isPartial,
    types: formats.map((format) => format.type),
    layers: formats.flatMap(withContainers).map((format) => format.type),
  };
  const types = truthfulTypes(evidence);
  const allowedByList = typeRules.map((rules) => {
    const allowed = types.filter((type) => rules.some((rule) => allows(rule, type, evidence)));
    if (allowed.length > 0) return allowed;
    const holds = `${quoted(filename)} holds ${describeContent(evidence, file.size)}`;
    throw new Refusal('type_not_allowed', `${holds}, which is not allowed. Allowed: ${rules.join(', ')}.`);
  });
  const allowedByAll = types.find((type) => allowedByList.every((allowed) => allowed.includes(type)));
  return allowedByAll ?? allowedByList[0]?.[0] ?? contentType;
}
