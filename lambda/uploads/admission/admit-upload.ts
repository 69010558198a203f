import type { PolicyRequest } from '../../../protocol/backend.js';
import { MAX_OBJECT_SIZE } from '../../../protocol/limits.js';
import { invalid, Refusal } from '../../../protocol/refusal.js';
import type { CreateRequest } from '../../../protocol/wire.js';
import { checkDeclaredType, sizeRefusal } from '../limits/size-limits.js';
import { normalizeChecksum } from '../model/checksums.js';
import type { Context } from '../model/ports.js';
import type { BaseRecord, Caller } from '../model/record.js';
import { keepsLedger } from '../operations/read-usage.js';
import { applyPolicy } from './ask-policy.js';
import { checkMetadata, normalizeContentType, normalizeFilename } from './validate-description.js';

export type Description = Pick<BaseRecord, 'filename' | 'contentType' | 'metadata' | 'size' | 'checksum'>;

/** The terms on which one upload is let in. They are kept in its record, and hold until it ends. */
export interface Terms extends Pick<BaseRecord, 'metadata' | 'minSize' | 'maxSize' | 'typeRules' | 'quota'> {
  folders: string[];
}

export function validateDescription(request: CreateRequest): Description {
  const filename = normalizeFilename(request.filename);
  return {
    filename,
    contentType: normalizeContentType(request.contentType, filename),
    metadata: checkMetadata(request.metadata ?? {}),
    size: request.size,
    checksum: normalizeChecksum(request.checksum),
  };
}

/** Counts `wanted` creates against the owner's rate. Those past `granted` get the refusal. */
export async function countAgainstRateLimit(
  ctx: Context,
  owner: string,
  wanted: number,
): Promise<{ granted: number; refusal?: Refusal }> {
  const limit = ctx.config.createsPerMinute;
  if (limit === 0 || wanted === 0) return { granted: wanted };
  const { total, endsAt } = await ctx.countCreates(owner, wanted);
  if (total <= limit) return { granted: wanted };
  const retryAfter = Math.max(1, Math.ceil((endsAt - Date.now()) / 1000));
  const message = `At most ${limit} uploads may be created in a minute. Try again in ${retryAfter} s.`;
  return {
    granted: Math.max(0, wanted - (total - limit)),
    refusal: new Refusal('rate_limited', message, { retryAfter }),
  };
}

/** Applies the stack's settings, the policy function and the ticket, which can only narrow the other two. */
export async function admitUpload(
  ctx: Context,
  { owner, claims, ticket }: Caller,
  { filename, contentType, size, checksum, metadata: sent }: Description,
  origin: Pick<PolicyRequest, 'protocol' | 'partial'> & { maxSize?: number },
): Promise<Terms> {
  const { config } = ctx;
  const { protocol, partial } = origin;
  if (config.requireSize && size === undefined) throw invalid('size is required here, and was not given.');
  if (config.requireChecksum && !checksum && !partial) throw invalid('checksum is required here, and was not given.');
  const typeRules = partial ? [] : [config.allowedTypes, ticket?.allowedTypes].filter((rules) => rules !== undefined);
  for (const rules of typeRules) checkDeclaredType(rules, filename, contentType);

  const metadata = { ...sent, ...ticket?.metadata };
  const ticketId = ticket?.id;
  const question = { owner, claims, filename, size, contentType, metadata, protocol, ticketId, partial };
  const policy = await applyPolicy(ctx, question);

  const ceilings = [policy.maxFileSize ?? config.maxFileSize, ticket?.maxFileSize, origin.maxSize, MAX_OBJECT_SIZE];
  const sizes = {
    minSize: partial ? 0 : config.minFileSize,
    maxSize: Math.min(...ceilings.filter((ceiling) => ceiling !== undefined)),
  };
  const refusal = size === undefined ? undefined : sizeRefusal(sizes, size, 'invalid_request');
  if (refusal) throw refusal;

  const folders = policy.folder?.split('/').filter(Boolean) ?? [];
  return {
    ...sizes,
    typeRules,
    metadata: { ...metadata, ...policy.metadata },
    quota: keepsLedger(config) ? { limit: policy.quota ?? config.quota } : undefined,
    folders: folders.length > 0 ? folders : [owner],
  };
}
