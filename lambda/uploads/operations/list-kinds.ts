import type { FileRules } from '../../../protocol/deployment.js';
import type { FileLimits, KindList } from '../../../protocol/wire.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, TicketRecord } from '../model/record.js';

function limitsOf({ allowedTypes, minFileSize, maxFileSize }: FileRules, ticket: TicketRecord | undefined): FileLimits {
  // A file must pass both lists, so either is a true filter for a page, and the link's is meant to be the narrower.
  return {
    allowedTypes: ticket?.allowedTypes ?? allowedTypes,
    minFileSize,
    maxFileSize: Math.min(maxFileSize, ticket?.maxFileSize ?? maxFileSize),
  };
}

export function listKinds({ config }: BasicContext, { ticket }: Caller): KindList {
  const { kinds, defaultKind, hasPolicy } = config;
  if (!kinds) return { kinds: {}, limits: limitsOf(config, ticket), hasPolicy };
  const offered = [...kinds].filter(([name]) => ticket?.kind === undefined || ticket.kind === name);
  return {
    kinds: Object.fromEntries(offered.map(([name, rules]) => [name, limitsOf(rules, ticket)])),
    defaultKind: ticket?.kind ?? defaultKind,
    hasPolicy,
  };
}
