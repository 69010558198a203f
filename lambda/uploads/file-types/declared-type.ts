import { MAX_CONTENT_TYPE_LENGTH } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import { essenceOf, matchesName, UNKNOWN_TYPE } from '../../../protocol/type-rules.js';
import { coversType, formatOf, formatsOfName, standardName } from './formats.js';

/** What programs send when they do not know a file's type, or when they label the request in its place. */
const VAGUE_TYPES = new Set([
  UNKNOWN_TYPE,
  'application/binary',
  'application/download',
  'application/force-download',
  'application/octetstream',
  'application/unknown',
  'application/x-binary',
  'application/x-compressed',
  'application/x-download',
  'application/x-octet-stream',
  'application/x-unknown',
  'application/x-www-form-urlencoded',
  'binary/octet-stream',
  'content/unknown',
  'multipart/form-data',
  'unknown/unknown',
]);

/** Windows labels these formats with the type of the program that opens them. */
const WINDOWS_LABELS: Record<string, string> = {
  'text/csv': 'application/vnd.ms-excel',
  'application/rtf': 'application/msword',
};

function parseContentType(type: string): string {
  const [, essence, parameters = ''] = /^(\*\/\*|[\w!#$&^.+-]+\/(?:\*|[\w!#$&^.+-]+)) *(;[ -~]*)?$/.exec(type) ?? [];
  if (essence === undefined || type.length > MAX_CONTENT_TYPE_LENGTH) {
    const expected = `a media type such as image/png, of at most ${MAX_CONTENT_TYPE_LENGTH} characters`;
    throw invalid(`contentType must be ${expected}; received ${quoted(type)}.`);
  }
  return essence.toLowerCase() + parameters.replace(/ +/g, ' ');
}

/** The types that a file may have by its label and its name, the likeliest first. */
function possibleTypes(label: string | undefined, filename: string): string[] {
  const named = formatsOfName(filename).map((format) => format.type);
  if (label === undefined) return named;
  const type = essenceOf(label);
  if (VAGUE_TYPES.has(type) || type.endsWith('/*')) return [...named, UNKNOWN_TYPE];
  if (WINDOWS_LABELS[named[0] ?? ''] === type) return [...named, label];
  return [standardName(label, filename), ...named, label];
}

function admits(rule: string, filename: string, contentType: string): boolean {
  if (!matchesName(rule, filename)) return coversType(rule, contentType);
  const formats = formatsOfName(rule);
  return formats.length === 0 || formats.includes(formatOf(contentType));
}

function notAllowed(what: string, rules: string[]): Refusal {
  return new Refusal('type_not_allowed', `${what}. Allowed: ${rules.join(', ')}.`);
}

/**
 * The type to record for a new upload, which has to pass each of `ruleLists`. A declared type that is vague, or that
 * the rules refuse, yields to the name.
 */
export function resolveContentType(declared: string | undefined, filename: string, ruleLists: string[][]): string {
  const label = declared?.trim() ? parseContentType(declared.trim()) : undefined;
  const types = possibleTypes(label, filename);
  const findRefusing = (type: string) => ruleLists.find((rules) => !rules.some((rule) => admits(rule, filename, type)));
  const refusing = types.length === 0 && findRefusing(UNKNOWN_TYPE);
  if (refusing) throw notAllowed(`${quoted(filename)} has no known extension, and no contentType was given`, refusing);
  return types.find((type) => !findRefusing(type)) ?? types[0] ?? UNKNOWN_TYPE;
}

/** The name or the type has to match one rule. If neither says anything, as with a `blob`, the bytes will decide. */
export function checkDeclaredType(rules: string[], filename: string, contentType: string): void {
  const types = [contentType, ...formatsOfName(filename).map((format) => format.type)];
  const isUnknown = types.every((type) => type === UNKNOWN_TYPE);
  const mayPass = (rule: string): boolean =>
    rule.startsWith('.') ? matchesName(rule, filename) : isUnknown || types.some((type) => coversType(rule, type));
  if (!rules.some(mayPass)) throw notAllowed(`The type of ${quoted(filename)} (${contentType}) is not allowed`, rules);
}
