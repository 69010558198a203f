import type { FileRules } from '../../../protocol/deployment.js';
import { invalid, quoted } from '../../../protocol/refusal.js';
import type { Config } from './ports.js';
import type { BaseRecord } from './record.js';
/** The rules of a kind. Those of the stack hold for an upload that has none, or whose kind has been removed since. */
export function rulesOf(config: Config, { kind }: { kind?: string }): FileRules {
  return (kind === undefined ? undefined : config.kinds?.get(kind)) ?? config;
}

/** Returns `kind` if the stack has it, and otherwise says which it has. */
export function requireKind({ kinds }: Config, kind: string | undefined): string {
  if (kind !== undefined && kinds?.has(kind)) return kind;
  if (!kinds) throw invalid(`This service has no kinds; received kind ${quoted(kind)}.`);
  const names = [...kinds.keys()].join(', ');
  throw invalid(
    kind === undefined
      ? `kind is required. The kinds are ${names}.`
      : `kind must be one of ${names}; received ${quoted(kind)}.`,
  );
}

/** When a file that becomes ready now is deleted, unless it is claimed. */
export function claimDeadline(config: Config, record: BaseRecord): number | undefined {
  const seconds = rulesOf(config, record).unclaimedExpirySeconds;
  return seconds && Date.now() + seconds * 1000;
}
