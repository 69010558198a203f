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

/** Extensions that mean one type everywhere. */
const EVERYDAY_TYPES: Record<string, string> = {
  gif: 'image/gif',
  html: 'text/html',
  jpeg: 'image/jpeg',
  jpg: 'image/jpeg',
  mov: 'video/quicktime',
  mp3: 'audio/mpeg',
  mp4: 'video/mp4',
  pdf: 'application/pdf',
  png: 'image/png',
  txt: 'text/plain',
  webp: 'image/webp',
  zip: 'application/zip',
};

/**
 * A page's early check, without the service's table of formats: false only where the service is certain to refuse.
 * It judges everyday files under everyday rules, since any other name of a type may be an alias.
 */
export function mayBeAllowed(rules: readonly string[], filename: string, contentType: string): boolean {
  const type = essenceOf(contentType);
  const isEveryday = EVERYDAY_TYPES[filename.toLowerCase().split('.').pop() ?? ''] === type;
  const isCertain = (rule: string): boolean =>
    isEveryday && (rule.endsWith('/*') || rule === 'text/csv' || Object.values(EVERYDAY_TYPES).includes(rule));
  return rules.some((rule) =>
    rule.startsWith('.') ? matchesName(rule, filename) : matchesType(rule, type) || !isCertain(rule),
  );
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
