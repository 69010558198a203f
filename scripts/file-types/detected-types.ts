import { supportedMimeTypes } from 'file-type/core';
import { RENAMED } from '../../lambda/uploads/file-types/detect/ask-file-type.js';
import { TYPES_BY_STREAM } from '../../lambda/uploads/file-types/detect/compound-file.js';
import { SIGNATURES } from '../../lambda/uploads/file-types/detect/signatures.js';
import { PLAIN_TYPES, TEXT_SIGNATURES } from '../../lambda/uploads/file-types/detect/text.js';
import { MEDIA_CONTAINERS } from '../../lambda/uploads/file-types/detect/tracks.js';
import { essenceOf } from '../../protocol/type-rules.js';

/** The types that `detectContent` can answer. */
export const DETECTED_TYPES: ReadonlySet<string> = new Set([
  ...[...supportedMimeTypes].map(essenceOf),
  ...Object.values(RENAMED),
  ...[...TYPES_BY_STREAM.values()].flat(),
  ...[...SIGNATURES, ...TEXT_SIGNATURES].map(([type]) => type),
  ...MEDIA_CONTAINERS.flatMap(({ video, sound }) => [video, ...sound]),
  ...PLAIN_TYPES,
  'application/json',
  'image/svg+xml',
  'image/vnd.wap.wbmp',
]);
