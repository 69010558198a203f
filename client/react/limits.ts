import { MAX_OBJECT_SIZE } from '../../protocol/limits.js';
import { mayBeAllowed } from '../../protocol/type-rules.js';
import { formatSize } from '../../protocol/units.js';
import type { FileLimits } from '../../protocol/wire.js';
import { UploadError } from '../index.js';
import { fillIn, type UploadTexts } from './texts.js';

/** Goes by the file's name, type and size, and reads none of its bytes. */
export function findRefusal(
  { name, type, size }: File,
  { allowedTypes, minFileSize = 0, maxFileSize = Infinity }: Partial<FileLimits>,
  texts: UploadTexts,
): UploadError | undefined {
  if (allowedTypes && !mayBeAllowed(allowedTypes, name, type))
    return new UploadError('type_not_allowed', texts.wrongType);
  if (size > maxFileSize)
    return new UploadError('too_large', fillIn(texts.tooLarge, { size: formatSize(maxFileSize) }));
  if (size >= minFileSize) return undefined;
  return new UploadError('invalid_request', fillIn(texts.tooSmall, { size: formatSize(minFileSize) }));
}

/** Subtypes that look nothing like the extension by which people know them. */
const EXTENSIONS: Record<string, string> = {
  plain: 'txt',
  msword: 'doc',
  quicktime: 'mov',
  document: 'docx',
  sheet: 'xlsx',
  presentation: 'pptx',
};

/** `Images` for `image/*`, `SVG` for `image/svg+xml`, `NII.GZ` for `.nii.gz`. */
function describeType(rule: string, { images, videos, audio }: UploadTexts): string {
  const [family = '', subtype] = rule.split('/');
  if (subtype === '*') return { image: images, video: videos, audio }[family] ?? family;
  const name = subtype?.replace(/^(.*ml\.|vnd\.|x-)|\+.*/g, '') ?? rule.slice(1);
  return (EXTENSIONS[name] ?? name).toUpperCase();
}

/** Such as `Images, PDF · up to 5 MiB`. Empty until the limits are known. */
export function describeLimits(
  { allowedTypes, minFileSize = 0, maxFileSize = MAX_OBJECT_SIZE }: Partial<FileLimits>,
  maxFiles: number,
  texts: UploadTexts,
): string {
  return [
    [...new Set(allowedTypes?.map((rule) => describeType(rule, texts)))].join(', '),
    minFileSize > 1 && fillIn(texts.minSize, { size: formatSize(minFileSize) }),
    maxFileSize < MAX_OBJECT_SIZE && fillIn(texts.maxSize, { size: formatSize(maxFileSize) }),
    maxFiles > 1 && fillIn(texts.maxFiles, { count: maxFiles }),
  ]
    .filter(Boolean)
    .join(' · ');
}
