import { quoted, Refusal } from '../../../protocol/refusal.js';
import { requireKind } from '../model/kinds.js';
import type { Config } from '../model/ports.js';
import type { Caller } from '../model/record.js';
/** The kind that the client or its upload link names. Without kinds the name means nothing, and is ignored. */
export function namedKind(config: Config, { ticket }: Caller, named: string | undefined): string | undefined {
  const kind = config.kinds && (named || ticket?.kind);
  if (kind === undefined) return undefined;
  requireKind(config, kind);
  if (ticket?.kind === undefined || ticket.kind === kind) return kind;
  throw new Refusal('forbidden', `This upload link is for the kind ${ticket.kind}; received ${quoted(kind)}.`);
}

export function chooseKind(config: Config, caller: Caller, named: string | undefined): string | undefined {
  return config.kinds && (namedKind(config, caller, named) ?? requireKind(config, config.defaultKind));
}
