import * as v from 'valibot';
import { MAX_OWNER_BYTES } from '../../protocol/limits.js';
import type { ManageActions, OwnedUpload } from '../../protocol/manage.js';
import { invalid } from '../../protocol/refusal.js';
import { parse } from '../http/parse.js';
import {
  ClaimPayload,
  DownloadPayload,
  IssueTicketPayload,
  ListPayload,
  ListTicketsPayload,
  OwnerPayload,
  TicketPayload,
  UploadPayload,
} from '../http/schemas.js';
import type { Context } from '../uploads/model/ports.js';
import type { UploadRecord } from '../uploads/model/record.js';
import { actingFor, findUpload } from '../uploads/model/record-store.js';
import { toUpload } from '../uploads/model/to-upload.js';
import { claimFile } from '../uploads/operations/claim-file.js';
import { removeUpload } from '../uploads/operations/delete-file.js';
import { requestErasure } from '../uploads/operations/erase-owner.js';
import { listUploads } from '../uploads/operations/list-uploads.js';
import { locateFile } from '../uploads/operations/locate-file.js';
import { issueTicket, listTickets, revokeTicket } from '../uploads/operations/manage-tickets.js';
import { readUsage } from '../uploads/operations/read-usage.js';
import { answerBackEnd } from '../wiring/back-end.js';
import { services } from '../wiring/full.js';
import type { Handler } from '../wiring/invocation.js';
import { invocationHandler } from '../wiring/invocation.js';

type Actions = {
  [Name in keyof ManageActions]: (ctx: Context, payload: unknown) => Promise<ManageActions[Name]['answer']>;
};

async function toOwnedUpload(ctx: Context, record: UploadRecord): Promise<OwnedUpload> {
  return { ...(await toUpload(ctx, record)), owner: record.owner };
}

const ACTIONS: Actions = {
  async get(ctx, payload) {
    const { id, owner } = parse(UploadPayload, payload);
    return toOwnedUpload(ctx, await findUpload(ctx, actingFor(owner), id));
  },

  async list(ctx, payload) {
    const { owner, ...query } = parse(ListPayload, payload);
    const { uploads, cursor } = await listUploads(ctx, { owner, claims: {} }, query);
    return { uploads: uploads.map((upload) => ({ ...upload, owner })), cursor };
  },

  async downloadUrl(ctx, payload) {
    const { id, owner, expiresIn = ctx.config.urlExpirySeconds } = parse(DownloadPayload, payload);
    const record = await findUpload(ctx, actingFor(owner), id);
    // A signature's time is in whole seconds.
    const expiresAt = new Date((Math.floor(Date.now() / 1000) + expiresIn) * 1000).toISOString();
    return { url: await locateFile(ctx, record, expiresIn), expiresAt };
  },

  async claim(ctx, payload) {
    const { id, owner, ...terms } = parse(ClaimPayload, payload);
    return toOwnedUpload(ctx, await claimFile(ctx, actingFor(owner), id, terms));
  },

  async delete(ctx, payload) {
    const { id, owner } = parse(UploadPayload, payload);
    await removeUpload(ctx, actingFor(owner), id);
    return {};
  },

  async deleteOwner(ctx, payload) {
    await requestErasure(ctx, parse(OwnerPayload, payload).owner);
    return {};
  },

  usage: (ctx, payload) => readUsage(ctx, parse(OwnerPayload, payload).owner),

  issueTicket(ctx, payload) {
    const { owner, claims = {}, ...request } = parse(IssueTicketPayload, payload);
    return issueTicket(ctx, { owner, claims }, request);
  },

  async revokeTicket(ctx, payload) {
    const { owner, id } = parse(TicketPayload, payload);
    await revokeTicket(ctx, owner, id);
    return {};
  },

  listTickets(ctx, payload) {
    const { owner, cursor } = parse(ListTicketsPayload, payload);
    return listTickets(ctx, owner, cursor);
  },
};

const Call = v.object({
  action: v.picklist(Object.keys(ACTIONS) as (keyof Actions)[]),
  id: v.optional(v.string()),
  owner: v.optional(v.string()),
});

export const handler: Handler<unknown, unknown> = invocationHandler(services, (ctx, event) =>
  answerBackEnd(ctx, async () => {
    const { action, id, owner } = parse(Call, event);
    // Elsewhere null counts as missing, but here that would reach every owner's uploads for a user who is not signed in.
    if ((event as { owner?: unknown }).owner === null) throw invalid('owner is null. Give an owner, or leave it out.');
    ctx.telemetry.audit('The back end calls', {
      action,
      id: id?.slice(0, 100),
      owner: owner?.slice(0, MAX_OWNER_BYTES),
    });
    return ACTIONS[action](ctx, event);
  }),
);
