import { essenceOf, matchesType, SAFE_INLINE_TYPES } from '../../../protocol/type-rules.js';

export function isShownInline(inlineTypes: readonly string[], contentType: string): boolean {
  // A browser takes the last of several types, so `image/png; a=b, text/html` would run as a page.
  const namesOneType = contentType.indexOf('/') === contentType.lastIndexOf('/');
  return (
    namesOneType &&
    SAFE_INLINE_TYPES.includes(essenceOf(contentType)) &&
    inlineTypes.some((rule) => matchesType(rule, contentType))
  );
}
