import * as v from 'valibot';
import { MAX_CONTENT_TYPE_LENGTH, MAX_TYPE_RULES } from '../../../protocol/limits.js';
import { TYPE_RULE } from '../../../protocol/type-rules.js';
import type { Metadata } from '../../../protocol/wire.js';

// What both a request and the answer of an owner's function can hold.

/** Not `v.record`, which takes lists too, and drops keys such as `constructor`. */
export const AnyObject: v.GenericSchema<Metadata, Metadata> = v.custom<Metadata>(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
  'an object',
);

const TypeRule = v.pipe(
  v.string(),
  v.trim(),
  v.toLowerCase(),
  v.regex(TYPE_RULE, 'like image/*, application/pdf or .csv'),
  v.maxLength(MAX_CONTENT_TYPE_LENGTH),
);

export const TypeRules: v.GenericSchema<string[], string[]> = v.pipe(
  v.array(TypeRule),
  v.minLength(1),
  v.maxLength(MAX_TYPE_RULES),
);
