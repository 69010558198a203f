import { Refusal } from '../../../protocol/refusal.js';
import type { Context } from '../model/ports.js';
import type { Caller } from '../model/record.js';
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

export async function checkRateLimit(ctx: Context, { owner }: Caller): Promise<void> {
  const { refusal } = await countAgainstRateLimit(ctx, owner, 1);
  if (refusal) throw refusal;
}
