import { Refusal } from '../../../protocol/refusal.js';
import type { BasicContext } from '../model/ports.js';
import type { Caller, Counter } from '../model/record.js';
/** A charge did not fit into an account. Nothing was written. */
export class LimitExceeded extends Refusal {}

interface Shortfall {
  counter: Counter;
  limit: number;
  total: number;
  wanted?: number;
}

/** Whoever holds an upload link is not told the owner's quota or usage. */
export function limitExceeded({ counter, limit, total, wanted }: Shortfall, isGuest: boolean): LimitExceeded {
  switch (counter) {
    case 'usedBytes': {
      if (isGuest)
        return new LimitExceeded('quota_exceeded', 'The quota of whoever shared this link has no room for this file.');
      const needs = wanted === undefined ? '' : `, and this file needs ${wanted}`;
      return new LimitExceeded('quota_exceeded', `The quota is ${limit} bytes; ${total} are in use${needs}.`);
    }
    case 'places':
      return new LimitExceeded('forbidden', `This upload link allows ${limit} file(s), and all are taken.`);
    case 'pieceBytes':
      return new LimitExceeded(
        'forbidden',
        `This upload link allows ${limit} bytes of partial uploads at a time; ${total} are in use.`,
      );
    case 'lingeringBytes':
    case 'lingeringPlaces':
      return new LimitExceeded('rate_limited', 'Too many uploads were ended while their signed requests still work.');
  }
}

/** For an upload that cannot be charged yet: refuses it if the quota is full, and returns the most that it may hold. */
export async function requireRoom(ctx: BasicContext, { owner, ticket }: Caller, limit: number): Promise<number> {
  const { usedBytes: total = 0 } = (await ctx.ledger.read({ scope: 'owner', id: owner })).totals;
  if (total >= limit) throw limitExceeded({ counter: 'usedBytes', limit, total }, ticket !== undefined);
  // The number ends up in a signed request, where a guest could read the owner's usage from it.
  return ticket ? limit : limit - total;
}
