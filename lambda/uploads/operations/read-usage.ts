import type { ServiceConfig } from '../../../protocol/deployment.js';
import type { Usage } from '../../../protocol/wire.js';
import type { BasicContext } from '../model/ports.js';
import { hasEnded } from '../model/record.js';

/** A policy may set a quota at any time, so usage is kept from the start. */
export function keepsLedger(config: ServiceConfig): boolean {
  return config.quota !== undefined || config.policyFunction !== undefined;
}

export async function readUsage(ctx: BasicContext, owner: string): Promise<Usage> {
  const { config } = ctx;
  if (keepsLedger(config)) {
    const { usedBytes, quotaBytes } = await ctx.ledger.read(owner);
    return { usedBytes, quotaBytes: (config.policyFunction ? quotaBytes : undefined) ?? config.quota };
  }
  // With no quota, uploads pay nothing for bookkeeping, and whoever asks pays for the sum.
  let usedBytes = 0;
  for await (const record of ctx.records.ofOwner(owner, undefined, 1000)) {
    if (record.status === 'ready' || !hasEnded(record)) usedBytes += record.size ?? 0;
  }
  return { usedBytes };
}
