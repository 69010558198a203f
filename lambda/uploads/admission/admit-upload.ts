import type { PolicyRequest } from '../../../protocol/backend.js';
import type { FileRules, ServiceConfig } from '../../../protocol/deployment.js';
import { invalid } from '../../../protocol/refusal.js';
import { checkDeclaredType, resolveContentType } from '../file-types/declared-type.js';
import { requireRoom } from '../limits/limit-exceeded.js';
import { sizeRefusal } from '../limits/size-limits.js';
import { rulesOf } from '../model/kinds.js';
import type { Context } from '../model/ports.js';
import type { BaseRecord, Caller } from '../model/record.js';
import { applyPolicy } from './ask-policy.js';
import { chooseKind, namedKind } from './choose-kind.js';
import type { Description } from './validate-description.js';
/** The terms on which one upload is let in. They are kept in its record, and hold until it ends. */
export type Terms = Pick<
  BaseRecord,
  'kind' | 'contentType' | 'metadata' | 'minSize' | 'maxSize' | 'typeRules' | 'quota' | 'maxFiles'
> & {
  folders: string[];
};

export interface Applicant {
  caller: Caller;
  file: Description;
  protocol: PolicyRequest['protocol'];
  /** The most that the protocol can carry. */
  maxSize: number;
}

/** A policy may set a quota at any time, so usage is kept from the start. */
export function keepsLedger(config: ServiceConfig): boolean {
  return config.quota !== undefined || config.hasPolicy === true;
}

/** Asks the policy, and applies the limits on size and storage that hold for every byte. */
async function admitBytes(
  ctx: Context,
  { caller, file, protocol, maxSize }: Applicant,
  rules: Pick<FileRules, 'minFileSize' | 'maxFileSize'>,
  about: Pick<PolicyRequest, 'kind' | 'contentType' | 'partial'>,
): Promise<{ terms: Omit<Terms, 'contentType' | 'typeRules'>; allowedTypes?: string[] }> {
  const { config } = ctx;
  const { owner, claims, ticket } = caller;
  const { filename, size } = file;
  // A form cannot declare a size, and its bytes are charged as they pass.
  if (config.requireSize && size === undefined && protocol !== 'form')
    throw invalid('size is required here, and was not given.');

  const metadata = { ...file.metadata, ...ticket?.metadata };
  const policy = await applyPolicy(ctx, {
    owner,
    claims,
    filename,
    size,
    metadata,
    protocol,
    ticketId: ticket?.id,
    ...about,
  });
  const sizes = {
    minSize: rules.minFileSize,
    maxSize: Math.min(policy.maxFileSize ?? rules.maxFileSize, ticket?.maxFileSize ?? maxSize, maxSize),
  };
  const refusal = size === undefined ? undefined : sizeRefusal(sizes, size, 'invalid_request');
  if (refusal) throw refusal;

  const limit = policy.quota ?? config.quota;
  const room = limit !== undefined && size === undefined ? await requireRoom(ctx, caller, limit) : undefined;
  const folders = policy.folder?.split('/').filter(Boolean) ?? [];
  const terms = {
    ...sizes,
    kind: about.kind,
    metadata: { ...metadata, ...policy.metadata },
    quota: keepsLedger(config) ? { limit, room } : undefined,
    maxFiles: ticket?.maxFiles,
    folders: folders.length > 0 ? folders : [owner],
  };
  return { terms, allowedTypes: policy.allowedTypes };
}

/** Applies the kind's or the stack's rules, the policy function and the upload link, which can only narrow the others. */
export async function admitFile(ctx: Context, applicant: Applicant): Promise<Terms> {
  const { caller, file } = applicant;
  const kind = chooseKind(ctx.config, caller, file.kind);
  const rules = rulesOf(ctx.config, { kind });
  if (rules.requireChecksum && !file.checksum) throw invalid('checksum is required here, and was not given.');

  const typeUnder = (allowedTypes: string[] | undefined): Pick<Terms, 'contentType' | 'typeRules'> => {
    const typeRules = [allowedTypes, caller.ticket?.allowedTypes].filter((list) => list !== undefined);
    return { typeRules, contentType: resolveContentType(file.contentType, file.filename, typeRules) };
  };
  const presumed = typeUnder(rules.allowedTypes);
  const { terms, allowedTypes } = await admitBytes(ctx, applicant, rules, { kind, contentType: presumed.contentType });
  const type = allowedTypes ? typeUnder(allowedTypes) : presumed;
  for (const list of type.typeRules) checkDeclaredType(list, file.filename, type.contentType);
  return { ...terms, ...type };
}

/** A piece is charged like any bytes. What holds for a file is checked when the pieces are concatenated. */
export async function admitPiece(ctx: Context, applicant: Applicant): Promise<Terms> {
  const { config } = ctx;
  const { caller, file } = applicant;
  const kind = namedKind(config, caller, file.kind);
  const possible = kind === undefined && config.kinds ? [...config.kinds.values()] : [rulesOf(config, { kind })];
  const rules = { minFileSize: 0, maxFileSize: Math.max(...possible.map(({ maxFileSize }) => maxFileSize)) };
  const contentType = resolveContentType(file.contentType, file.filename, []);
  const { terms } = await admitBytes(ctx, applicant, rules, { kind, contentType, partial: true });
  return { ...terms, contentType, typeRules: [] };
}
