import type { ServiceConfig } from '../../protocol/deployment.js';
import { invalid, quoted } from '../../protocol/refusal.js';
import { UNKNOWN_TYPE } from '../../protocol/type-rules.js';
import type { DeclaredChecksum, Metadata } from '../../protocol/wire.js';
import { readWholeNumber } from '../http/body.js';
import { readDigest, requireDigest } from '../uploads/model/checksums.js';
import type { Digest } from '../uploads/model/ports.js';

// Stock clients have no place for a size or a checksum, so applications put them among the metadata.

const ALGORITHMS: Digest['algorithm'][] = ['sha256', 'sha1', 'md5'];
const SIZE_NAME = /^(file)?size$/;
const CHECKSUM_NAME = /^(?:(?:content|checksum)?(sha256|sha1|md5)(?:checksum|sum)?|checksum)$/;

export const FALLBACK_FILENAME = 'upload';

export interface Declarations {
  size?: number;
  checksum?: DeclaredChecksum;
}

/** Uppy sends a missing value as the text `null` or `undefined`. */
function isBlank(value: unknown): boolean {
  return value === null || value === undefined || value === '' || value === 'null' || value === 'undefined';
}

/** Under a name that gives no algorithm, the value's prefix (`sha256:…`) or its length does. */
function readChecksum(field: string, named: string | undefined, value: unknown): DeclaredChecksum {
  if (typeof value !== 'string')
    throw invalid(`${field} must be a digest in hex or base64; received ${quoted(value)}.`);
  const [, prefix, digest = value] = /^(sha-?256|sha-?1|md5)[ :=](.+)$/i.exec(value.trim()) ?? [];
  const name = named ?? prefix?.toLowerCase().replace('-', '');
  // A plus sign that was not escaped in a query arrives as a space.
  const text = digest.replaceAll(' ', '+');
  const algorithm = ALGORITHMS.find((known) => (name ? known === name : readDigest(known, text) !== undefined));
  if (algorithm) return { algorithm, value: requireDigest(algorithm, text, field) };
  throw invalid(`${field} must be an MD5, SHA-1 or SHA-256 digest in hex or base64; received ${quoted(value)}.`);
}

function singleValue<T>(values: T[], what: string): T | undefined {
  const distinct = new Set(values.map((value) => JSON.stringify(value)));
  if (distinct.size > 1) throw invalid(`Give one ${what}; received ${[...distinct].slice(0, 3).join(' and ')}.`);
  return values[0];
}

export function readDeclarations(...sources: Metadata[]): Declarations {
  const sizes: number[] = [];
  const checksums: DeclaredChecksum[] = [];
  for (const [field, value] of sources.flatMap((source) => Object.entries(source))) {
    if (isBlank(value)) continue;
    const name = field.toLowerCase().replace(/[-_]/g, '');
    const checksumName = CHECKSUM_NAME.exec(name);
    if (checksumName) checksums.push(readChecksum(field, checksumName[1], value));
    if (SIZE_NAME.test(name))
      sizes.push(readWholeNumber(typeof value === 'object' ? quoted(value) : String(value), field));
  }
  return { size: singleValue(sizes, 'size'), checksum: singleValue(checksums, 'checksum') };
}

/** The name `kind` is reserved only on a stack that has kinds. */
export function readKind({ hasKinds }: ServiceConfig, ...sources: Metadata[]): string | undefined {
  if (!hasKinds) return undefined;
  const named = sources.flatMap((source) => source.kind).filter((value) => !isBlank(value));
  const kind = singleValue(named, 'kind');
  if (kind === undefined || typeof kind === 'string') return kind;
  throw invalid(`kind must be the name of a kind; received ${quoted(kind)}.`);
}

export function firstText(...values: unknown[]): string | undefined {
  return values.find((value): value is string => typeof value === 'string' && !isBlank(value));
}

/** These clients say `application/octet-stream` when they do not know; the name's extension may know better. */
export function knownType(...values: unknown[]): string | undefined {
  return firstText(...values.filter((value) => value !== UNKNOWN_TYPE));
}
