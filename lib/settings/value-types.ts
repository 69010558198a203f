import { Duration, Size, SizeRoundingBehavior, Token } from 'aws-cdk-lib';
import { formatSize, parseSeconds, parseSize } from '../../protocol/units.js';

/** What one setting may be, as a prop and as a context value. */
export interface ValueType {
  /** Completes "must be …". */
  allowed: string;
  /** Turns a context value into a prop. What it cannot read it returns as it came, for `accepts` to refuse. */
  parse(written: unknown): unknown;
  accepts(value: unknown): boolean;
}

const isText = (value: unknown): value is string => typeof value === 'string';
const folded = (written: unknown): unknown => (isText(written) ? written.trim().toLowerCase() : written);

// By shape, since a linked package has its own copy of aws-cdk-lib, where `instanceof` fails.
export const isSize = (value: unknown): value is Size => 'toBytes' in Object(value);
export const isDuration = (value: unknown): value is Duration => 'toSeconds' in Object(value);

export const isRecord = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]';

function isWholeBetween(value: unknown, min: number, max: number): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
}

/** Undefined for anything but a `Size` that is known at synthesis. */
export function bytesOf(value: unknown): number | undefined {
  if (!isSize(value) || value.isUnresolved()) return undefined;
  return value.toBytes({ rounding: SizeRoundingBehavior.NONE });
}

/** Undefined for anything but a `Duration` that is known at synthesis. */
function secondsOf(value: unknown): number | undefined {
  if (!isDuration(value) || value.isUnresolved()) return undefined;
  return value.toSeconds({ integral: false });
}

export function size(minBytes: number, maxBytes: number, example = '500MB or 5GiB'): ValueType {
  return {
    allowed: `a size from ${formatSize(minBytes)} to ${formatSize(maxBytes)}, such as ${example}`,
    parse(written) {
      const bytes = isText(written) || typeof written === 'number' ? parseSize(String(written)) : undefined;
      return bytes === undefined ? written : Size.bytes(bytes);
    },
    accepts: (value) => isWholeBetween(bytesOf(value), minBytes, maxBytes),
  };
}

export function time(min: string, max: string, step: 'seconds' | 'minutes' = 'seconds'): ValueType {
  const stepSeconds = step === 'minutes' ? 60 : 1;
  const steps = (seconds: number | undefined): number => (seconds ?? Number.NaN) / stepSeconds;
  return {
    allowed: `a time from ${min} to ${max} in whole ${step}, with its unit (s, m, h or d)`,
    parse(written) {
      const seconds = isText(written) ? parseSeconds(written) : undefined;
      return seconds === undefined ? written : Duration.seconds(seconds);
    },
    accepts: (value) => isWholeBetween(steps(secondsOf(value)), steps(parseSeconds(min)), steps(parseSeconds(max))),
  };
}

export function count(min: number, max: number): ValueType {
  return {
    allowed: `a whole number from ${min} to ${max}`,
    parse: (written) => (isText(written) && /^\s*\d+\s*$/.test(written) ? Number(written) : written),
    accepts: (value) => isWholeBetween(value, min, max),
  };
}

/** `values` maps each lower-case word to its prop. */
export function oneOf(values: Record<string, unknown>): ValueType {
  const byWord = new Map<unknown, unknown>(Object.entries(values));
  return {
    allowed: `one of ${Object.keys(values).join(', ')}`,
    parse: (written) => byWord.get(folded(written)) ?? written,
    accepts: (value) => Object.values(values).includes(value),
  };
}

export const flag: ValueType = { ...oneOf({ true: true, false: false }), allowed: 'true or false' };

/** A value that CloudFormation resolves at deployment cannot be checked, and passes. */
export function text(allowed: string, pattern: { test(value: string): boolean }): ValueType {
  return {
    allowed,
    parse: (written) => (isText(written) ? written.trim() : written),
    accepts: (value) => isText(value) && (Token.isUnresolved(value) || pattern.test(value)),
  };
}

export function list(item: ValueType, minLength: 0 | 1): ValueType {
  return {
    allowed: `a list of ${minLength ? 'one or more ' : ''}${item.allowed}`,
    parse(written) {
      if (minLength === 0 && folded(written) === 'none') return [];
      const items = isText(written) ? written.split(',').filter((entry) => entry.trim() !== '') : written;
      return Array.isArray(items) ? items.map(item.parse) : written;
    },
    accepts: (value) => Array.isArray(value) && value.length >= minLength && value.every(item.accepts),
  };
}

/** An object with at least one key; as text, its JSON. */
export function record(allowed: string): ValueType {
  return {
    allowed,
    parse(written) {
      try {
        return isText(written) ? JSON.parse(written) : written;
      } catch {
        return written;
      }
    },
    accepts: (value) => isRecord(value) && Object.keys(value).length > 0,
  };
}

export const lambdaFunction: ValueType = {
  allowed: 'a Lambda function',
  parse: (written) => written,
  accepts: (value) => 'functionArn' in Object(value),
};

/** Lets a kind turn off a setting of the stack, with a word such as `never`. */
export function orWord(word: string, type: ValueType): ValueType {
  return {
    allowed: `${type.allowed}, or "${word}"`,
    parse: (written) => (folded(written) === word ? word : (type.parse(written) ?? word)),
    accepts: (value) => value === word || type.accepts(value),
  };
}

/** Lets `-c` take back a value of cdk.json, with a word such as `none`. */
export function unsetBy(words: readonly unknown[], type: ValueType): ValueType {
  return { ...type, parse: (written) => (words.includes(folded(written)) ? undefined : type.parse(written)) };
}
