import type { Usage } from '../../../protocol/wire.js';
import { keepsLedger } from '../admission/admit-upload.js';
import type { BasicContext } from '../model/ports.js';
import { hasEnded } from '../model/record.js';

export async function readUsage(ctx: BasicContext, owner: string): Promise<Usage> {
  const { config } = ctx;
  if (keepsLedger(config)) {
    const { totals, quotaBytes } = await ctx.ledger.read({ scope: 'owner', id: owner });
    return {
      usedBytes: totals.usedBytes ?? 0,
      quotaBytes: (config.hasPolicy ? quotaBytes : undefined) ?? config.quota,
    };
  }
  // With no quota, uploads pay nothing for bookkeeping, and whoever asks pays for the sum.
  let usedBytes = 0;
  for await (const record of ctx.records.ofOwner(owner, undefined, 1000)) {
    if (record.status === 'ready' || !hasEnded(record)) usedBytes += record.size ?? 0;
  }
  return { usedBytes };
}
