import { Token } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { UploadKind } from '../upload-kind.js';
import { faultsOfValue, nearMissOf } from './faults.js';
import { KIND_CONTEXT, KIND_PROPS } from './rules.js';
import { isRecord, type ValueType } from './value-types.js';

/** A name travels in URLs, tus metadata, form fields and the table's keys. */
const KIND_NAME = /^[A-Za-z\d][\w-]{0,63}$/;

/** Unlike the context, a kind holds nobody else's keys, so every unknown one is a fault. */
function faultOfUnknownKey(path: string, key: string, names: string[]): string {
  const meant = names.find((name) => name.startsWith('inspect') && key.startsWith('inspect')) ?? nearMissOf(key, names);
  return `${path}.${key} is not a setting of a kind; ${meant ? `did you mean ${meant}?` : `use ${names.join(', ')}`}`;
}

/** Checks each kind's name and values. `convert` turns a value as it was written into a prop. */
function readKinds(
  written: object,
  types: Record<string, ValueType>,
  convert: (type: ValueType, value: unknown) => unknown,
): { kinds: Record<string, Record<string, unknown>>; faults: string[] } {
  const faults: string[] = [];
  const readKind = (name: string, kind: unknown): Record<string, unknown> => {
    const path = `kinds.${name}`;
    if (!KIND_NAME.test(name)) {
      faults.push(`a kind's name must be 1 to 64 letters, digits, dashes and underscores; received "${name}"`);
    }
    faults.push(...faultsOfValue(path, { allowed: 'an object of settings, or {}', accepts: isRecord }, kind ?? null));
    const values: Record<string, unknown> = {};
    for (const [key, given] of Object.entries(isRecord(kind) ? kind : {})) {
      const type = Object.hasOwn(types, key) ? types[key] : undefined;
      if (!type) faults.push(faultOfUnknownKey(path, key, Object.keys(types)));
      else {
        values[key] = convert(type, given);
        faults.push(...faultsOfValue(`${path}.${key}`, type, values[key], given));
      }
    }
    return values;
  };
  const kinds = Object.fromEntries(Object.entries(written).map(([name, kind]) => [name, readKind(name, kind)]));
  return { kinds, faults };
}

export const faultsOfKindProps = (kinds: object): string[] => readKinds(kinds, KIND_PROPS, (_, value) => value).faults;

/** Turns the context's `kinds` into the prop, which is missing if there are faults. */
export function kindsFromContext(
  written: object,
  importFunction: (kindName: string, arn: string) => IFunction,
): { kinds?: Record<string, UploadKind>; faults: string[] } {
  const { kinds, faults } = readKinds(written, KIND_CONTEXT, (type, value) =>
    value === null ? undefined : type.parse(value),
  );
  if (faults.length > 0) return { faults };
  const withFunctions = Object.entries(kinds).map(([name, { inspectFunctionArn: arn, ...kind }]) => {
    const inspect = typeof arn === 'string' && arn !== 'none' ? importFunction(name, arn) : arn;
    return [name, { ...kind, inspect }];
  });
  return { kinds: Object.fromEntries(withFunctions), faults };
}

/** The kinds are written to a file at synthesis, where CloudFormation cannot fill anything in. */
export function faultsOfTokens(
  name: string,
  kind: Pick<UploadKind, 'allowedTypes' | 'inlineTypes' | 'cacheControl'>,
): string[] {
  return (['allowedTypes', 'inlineTypes', 'cacheControl'] as const)
    .filter((key) => [kind[key]].flat().some((value) => Token.isUnresolved(value)))
    .map(
      (key) => `kinds.${name}.${key} must be known at synthesis; received a value that is not known until deployment`,
    );
}
