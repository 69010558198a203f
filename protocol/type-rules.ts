/** A lower-case entry of `allowedTypes`: `application/pdf`, `image/*` or `.nii.gz`. */
export const TYPE_RULE: RegExp = /^(?:[a-z0-9][\w!#$&^.+-]*\/(?:\*|[a-z0-9][\w!#$&^.+-]*)|(?:\.[\w+~-]+)+)$/;

export const UNKNOWN_TYPE: string = 'application/octet-stream';

/** `text/csv` for `Text/CSV; charset=utf-8`. */
export function essenceOf(contentType: string): string {
  return (contentType.split(';')[0] ?? '').trim().toLowerCase();
}

export function matchesType(rule: string, contentType: string): boolean {
  const type = essenceOf(contentType);
  return rule.endsWith('/*') ? type.startsWith(rule.slice(0, -1)) : type === rule;
}

export function matchesName(rule: string, filename: string): boolean {
  return rule.startsWith('.') && filename.toLowerCase().endsWith(rule);
}

/** A page's early check: false only where the service is certain to refuse the file. */
export function mayBeAllowed(rules: readonly string[], filename: string, contentType: string): boolean {
  return rules.some((rule) => matchesName(rule, filename) || matchesType(rule, contentType || UNKNOWN_TYPE));
}

/** Types that a browser shows without running anything in them. Only these can be served inline. */
export const SAFE_INLINE_TYPES: readonly string[] = [
  'application/pdf',
  'audio/aac',
  'audio/flac',
  'audio/mp4',
  'audio/mpeg',
  'audio/ogg',
  'audio/wav',
  'audio/webm',
  'image/avif',
  'image/bmp',
  'image/gif',
  'image/jpeg',
  'image/png',
  'image/webp',
  'text/plain',
  'video/mp4',
  'video/ogg',
  'video/quicktime',
  'video/webm',
];
