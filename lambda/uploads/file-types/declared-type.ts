import mime from 'mime';
import { MAX_CONTENT_TYPE_LENGTH } from '../../../protocol/limits.js';
import { invalid, quoted, Refusal } from '../../../protocol/refusal.js';
import { baseName } from '../../../protocol/text.js';
import { matchesName, matchesType, UNKNOWN_TYPE } from '../../../protocol/type-rules.js';

export { isShownInline } from './inline-types.js';

export function typeOfName(filename: string): string | undefined {
  const name = baseName(filename);
  // Without the dot, the library would take a file named `png` for an image.
  return name.includes('.') ? (mime.getType(name) ?? undefined) : undefined;
}

/** The type to record for a new upload. `ruleLists` are the `allowedTypes` lists that it must pass. */
export function resolveContentType(declared: string | undefined, filename: string, _ruleLists: string[][]): string {
  const type = declared?.trim();
  if (!type) return typeOfName(filename) ?? UNKNOWN_TYPE;
  const [, essence, parameters = ''] = /^([\w!#$&^.+-]+\/[\w!#$&^.+-]+) *(;[ -~]*)?$/.exec(type) ?? [];
  if (essence === undefined || type.length > MAX_CONTENT_TYPE_LENGTH) {
    const expected = `a media type such as image/png, of at most ${MAX_CONTENT_TYPE_LENGTH} characters`;
    throw invalid(`contentType must be ${expected}; received ${quoted(type)}.`);
  }
  return essence.toLowerCase() + parameters.replace(/ +/g, ' ');
}

/** As in an HTML `accept` list, the name or the type has to match one rule. */
export function checkDeclaredType(rules: string[], filename: string, contentType: string): void {
  if (rules.some((rule) => matchesName(rule, filename) || matchesType(rule, contentType))) return;
  const file = `${quoted(filename)} (${contentType})`;
  throw new Refusal('type_not_allowed', `The type of ${file} is not allowed. Allowed: ${rules.join(', ')}.`);
}
