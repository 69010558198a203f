import { inspect } from 'node:util';
import { Construct } from 'constructs';
import { printable } from '../../protocol/text.js';
import { bytesOf, isDuration, isSize, type ValueType } from './value-types.js';

/** Every fault in the settings. Its message is meant for the person who wrote them. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';

  constructor(scope: Construct, faults: readonly string[]) {
    super([`Invalid settings for ${scope.node.path}:`, ...faults.map((fault) => `- ${printable(fault)}`)].join('\n'));
  }
}

function shown(value: unknown): string {
  if (isSize(value) || isDuration(value)) {
    if (value.isUnresolved()) return 'a value that is not known until deployment';
    return isSize(value) ? `${bytesOf(value)} bytes` : value.toHumanString();
  }
  if (Construct.isConstruct(value)) return `the construct ${value.node.path}`;
  return typeof value === 'string' ? JSON.stringify(value) : inspect(value, { breakLength: Infinity, compact: true });
}

/** `written` is the value as its author gave it, where that differs. */
export function faultsOfValue(
  name: string,
  type: Omit<ValueType, 'parse'>,
  value: unknown,
  written: unknown = value,
): string[] {
  if (value === undefined || type.accepts(value)) return [];
  return [`${name} must be ${type.allowed}; received ${shown(written)}`];
}

/** Insertions, deletions, replacements and swaps of neighbours; true if at most `edits` turn one into the other. */
function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  if (edits === 0) return false;
  const rest = (skipA: number, skipB: number): boolean => isWithin(edits - 1, a.slice(skipA), b.slice(skipB));
  return rest(1, 0) || rest(0, 1) || rest(1, 1) || (a[0] === b[1] && a[1] === b[0] && rest(2, 2));
}

const bare = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

export function nearMissOf(key: string, names: readonly string[]): string | undefined {
  const written = bare(key);
  // Two edits count only in a long name that starts alike, so that an app's own `region` is no miss of `s3Region`.
  const couldBeFar = (name: string): boolean => name.length >= 9 && written.startsWith(bare(name).slice(0, 2));
  return (
    names.find((name) => isWithin(1, written, bare(name))) ??
    names.find((name) => couldBeFar(name) && isWithin(2, written, bare(name)))
  );
}

/** Keys that are nothing like a setting belong to someone else, and pass. */
export function misspellings(keys: readonly string[], names: readonly string[]): string[] {
  return keys.flatMap((key) => {
    const meant = names.includes(key) ? undefined : nearMissOf(key, names);
    return meant ? [`${key} is not a setting; did you mean ${meant}?`] : [];
  });
}
