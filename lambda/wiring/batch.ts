import type { BatchResult } from '../../protocol/wire.js';
import { type ApiResponse, ok, toProblem } from '../http/response.js';
import { mapInParallel } from '../uploads/model/parallel.js';
import type { BasicContext } from '../uploads/model/ports.js';
import type { Caller } from '../uploads/model/record.js';

const WIDTH = 25;

/** Each entry succeeds or fails by itself. */
export async function answerBatch<T>(
  ctx: BasicContext,
  { owner }: Caller,
  entries: unknown[],
  handle: (entry: unknown, index: number) => Promise<T>,
): Promise<ApiResponse> {
  const results = await mapInParallel(entries, WIDTH, async (entry, index): Promise<BatchResult<T>> => {
    try {
      return { upload: await handle(entry, index) };
    } catch (error) {
      return { error: toProblem(error, ctx.telemetry, { owner }) };
    }
  });
  return ok({ results });
}
