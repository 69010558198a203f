import { parse } from '../http/parse.js';
import { ok } from '../http/response.js';
import { ClaimPayload } from '../http/schemas.js';
import type { BasicContext } from '../uploads/model/ports.js';
import { actingFor } from '../uploads/model/record-store.js';
import { toUpload } from '../uploads/model/to-upload.js';
import { claimFile, claimOwnFile } from '../uploads/operations/claim-file.js';
import { answer, isApiEvent, type Routes } from '../wiring/api.js';
import { answerBackEnd } from '../wiring/back-end.js';
import { basicServices } from '../wiring/basic.js';
import { type Handler, invocationHandler } from '../wiring/invocation.js';

const routes: Routes<'Claim', BasicContext> = {
  'POST /uploads/{id}/claim': async (ctx, { caller, id }) =>
    ok(await toUpload(ctx, await claimOwnFile(ctx, caller, id))),
};

export const handler: Handler<unknown, unknown> = invocationHandler(basicServices, async (ctx, event) => {
  if (isApiEvent(event)) return answer(ctx, event, routes);
  return answerBackEnd(ctx, async () => {
    const { id, owner, ...terms } = parse(ClaimPayload, event);
    return toUpload(ctx, await claimFile(ctx, actingFor(owner), id, terms));
  });
});
