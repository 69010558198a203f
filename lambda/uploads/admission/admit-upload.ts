import type { PolicyRequest } from '../../../protocol/backend.js';
import type { FileRules, ServiceConfig } from '../../../protocol/deployment.js';
import { invalid } from '../../../protocol/refusal.js';
import { checkDeclaredType, resolveContentType } from '../file-types/declared-type.js';
import { requireRoom } from '../limits/limit-exceeded.js';
import { sizeRefusal } from '../limits/size-limits.js';
import type { Context } from '../model/ports.js';
import type { BaseRecord, Caller } from '../model/record.js';
import { applyPolicy } from './ask-policy.js';
import type { Description } from './validate-description.js';
/** The terms on which one upload is let in. They are kept in its record, and hold until it ends. */
export type Terms = Pick<
  BaseRecord,
  'contentType' | 'metadata' | 'minSize' | 'maxSize' | 'typeRules' | 'quota' | 'maxFiles'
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
  return config.quota !== undefined || config.hasPolicy === true || config.policyFunction !== undefined;
}

/** Asks the policy, and applies the limits on size and storage that hold for every byte. */
async function admitBytes(
  ctx: Context,
  { caller, file, protocol, maxSize }: Applicant,
  rules: Pick<FileRules, 'minFileSize' | 'maxFileSize'>,
  about: Pick<PolicyRequest, 'contentType' | 'partial'>,
): Promise<Omit<Terms, 'contentType' | 'typeRules'>> {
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
  return {
    ...sizes,
    metadata: { ...metadata, ...policy.metadata },
    quota: keepsLedger(config) ? { limit, room } : undefined,
    maxFiles: ticket?.maxFiles,
    folders: folders.length > 0 ? folders : [owner],
  };
}

/** Applies the stack's settings, the policy function and the upload link, which can only narrow the other two. */
export async function admitFile(ctx: Context, applicant: Applicant): Promise<Terms> {
  const { caller, file } = applicant;
  const rules = ctx.config;
  if (rules.requireChecksum && !file.checksum) throw invalid('checksum is required here, and was not given.');
  const typeRules = [rules.allowedTypes, caller.ticket?.allowedTypes].filter((list) => list !== undefined);
  const contentType = resolveContentType(file.contentType, file.filename, typeRules);
  for (const list of typeRules) checkDeclaredType(list, file.filename, contentType);
  return { ...(await admitBytes(ctx, applicant, rules, { contentType })), contentType, typeRules };
}

/** A piece is charged like any bytes. What holds for a file is checked when the pieces are concatenated. */
export async function admitPiece(ctx: Context, applicant: Applicant): Promise<Terms> {
  const { filename, contentType: declared } = applicant.file;
  const contentType = resolveContentType(declared, filename, []);
  const rules = { minFileSize: 0, maxFileSize: ctx.config.maxFileSize };
  return { ...(await admitBytes(ctx, applicant, rules, { contentType, partial: true })), contentType, typeRules: [] };
}
