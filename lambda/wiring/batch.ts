import type { BatchResult } from '../../protocol/wire.js';
import { type ApiResponse, ok, toProblem } from '../http/response.js';
import { mapInParallel } from '../uploads/model/parallel.js';
import type { Context } from '../uploads/model/ports.js';
import type { Caller } from '../uploads/model/record.js';
import { withCombinedCalls } from './combine-calls.js';

const WIDTH = 25;

/** Each entry succeeds or fails by itself. */
export async function answerBatch<T>(
  ctx: Context,
  { owner }: Caller,
  entries: unknown[],
  handle: (ctx: Context, entry: unknown, index: number) => Promise<T>,
): Promise<ApiResponse> {
  // A page warms up with an empty batch. This lets its browser connect to the bucket before a target names it.
  if (entries.length === 0) {
    return { ...ok({ results: [] }), headers: { link: `<${ctx.signer.origin}>; rel=preconnect; crossorigin` } };
  }
  const shared = entries.length > 1 ? withCombinedCalls(ctx) : ctx;
  const results = await mapInParallel(entries, WIDTH, async (entry, index): Promise<BatchResult<T>> => {
    try {
      return { upload: await handle(shared, entry, index) };
    } catch (error) {
      return { error: toProblem(error, ctx.telemetry, { owner }) };
    }
  });
  return ok({ results });
}
