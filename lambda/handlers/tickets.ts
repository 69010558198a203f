import { readJson } from '../http/body.js';
import { parse, parseQuery } from '../http/parse.js';
import { checkOwner } from '../http/request.js';
import { NO_CONTENT, ok } from '../http/response.js';
import { CursorQuery, IssueTicketPayload, RevokeTicketPayload, TicketBody } from '../http/schemas.js';
import type { BasicContext } from '../uploads/model/ports.js';
import { issueTicket, listTickets, revokeTicket } from '../uploads/operations/manage-tickets.js';
import { answer, isApiEvent, type Routes } from '../wiring/api.js';
import { answerBackEnd } from '../wiring/back-end.js';
import { basicServices } from '../wiring/basic.js';
import { type Handler, invocationHandler } from '../wiring/invocation.js';

const routes: Routes<'Tickets', BasicContext> = {
  async 'POST /tickets'(ctx, request) {
    return { status: 201, body: await issueTicket(ctx, request.caller, parse(TicketBody, readJson(request))) };
  },

  async 'GET /tickets'(ctx, { caller, query }) {
    return ok(await listTickets(ctx, caller.owner, parseQuery(CursorQuery, query).cursor));
  },

  async 'DELETE /tickets/{id}'(ctx, { caller, id }) {
    await revokeTicket(ctx, caller.owner, id);
    return NO_CONTENT;
  },
};

export const handler: Handler<unknown, unknown> = invocationHandler(basicServices, async (ctx, event) => {
  if (isApiEvent(event)) return answer(ctx, event, routes);
  return answerBackEnd(ctx, async () => {
    if (typeof event === 'object' && event !== null && 'revoke' in event) {
      const { owner, revoke } = parse(RevokeTicketPayload, event);
      await revokeTicket(ctx, owner, revoke);
      return {};
    }
    const { owner, claims = {}, ...request } = parse(IssueTicketPayload, event);
    return issueTicket(ctx, { owner: checkOwner(owner), claims }, request);
  });
});
