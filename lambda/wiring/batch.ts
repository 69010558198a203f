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
