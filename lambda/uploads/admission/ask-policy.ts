import * as v from 'valibot';
import type { PolicyAllow, PolicyRequest } from '../../../protocol/backend.js';
import { Refusal } from '../../../protocol/refusal.js';
import type { Context } from '../model/ports.js';
import { AnyObject, TypeRules } from '../model/schemas.js';
import { checkMetadata } from './validate-description.js';

const bytes = v.nullish(v.pipe(v.number(), v.safeInteger(), v.minValue(0)));

// Strict, because a misspelt limit must not pass for no limit.
const Decision = v.variant('allow', [
  v.strictObject({
    allow: v.literal(true),
    maxFileSize: bytes,
    allowedTypes: v.nullish(TypeRules),
    quota: bytes,
    folder: v.nullish(v.string()),
    metadata: v.nullish(AnyObject),
  }),
  v.object({ allow: v.literal(false), message: v.nullish(v.string()) }),
]);

async function ask(ctx: Context, request: PolicyRequest): Promise<v.InferOutput<typeof Decision>> {
  try {
    const decision = v.parse(Decision, await ctx.askPolicy(request, ctx.stopAt));
    if (decision.allow && decision.metadata) checkMetadata(decision.metadata);
    return decision;
  } catch (error) {
    ctx.telemetry.fault('The policy function failed or gave an invalid answer', error, { owner: request.owner });
    throw new Refusal('unavailable', 'The upload policy could not be checked. Try again.', { retryAfter: 2 });
  }
}

/** Answers the terms that the owner's policy function sets, or throws its denial. */
export async function applyPolicy(ctx: Context, request: PolicyRequest): Promise<Omit<PolicyAllow, 'allow'>> {
  if (ctx.config.policyFunction === undefined) return {};
  const decision = await ask(ctx, request);
  if (!decision.allow) {
    ctx.telemetry.audit('The policy denied an upload', { owner: request.owner, ticketId: request.ticketId });
    throw new Refusal('forbidden', decision.message?.slice(0, 1000) || 'This upload is not allowed.');
  }
  return {
    maxFileSize: decision.maxFileSize ?? undefined,
    allowedTypes: decision.allowedTypes ?? undefined,
    quota: decision.quota ?? undefined,
    folder: decision.folder ?? undefined,
    metadata: decision.metadata ?? undefined,
  };
}
