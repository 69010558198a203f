import { toProblem } from '../http/response.js';
import type { BasicContext } from '../uploads/model/ports.js';

/** Fails the invocation, with the problem's code as its `errorType` and the detail as its `errorMessage`. */
export async function answerBackEnd<T>(ctx: BasicContext, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { code, detail } = toProblem(error, ctx.telemetry, {});
    ctx.telemetry.audit('A call of the back end is refused', { code });
    throw Object.assign(new Error(detail), { name: code });
  }
}
