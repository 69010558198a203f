import * as v from 'valibot';
import { parse } from '../http/parse.js';
import { ClaimPayload } from '../http/schemas.js';
import { findUpload } from '../uploads/model/record-store.js';
import { toUpload } from '../uploads/model/to-upload.js';
import { answerBackEnd } from '../wiring/back-end.js';
import { services } from '../wiring/full.js';
import { type Handler, invocationHandler } from '../wiring/invocation.js';

const Payload = v.object({ action: v.picklist(['get']), ...ClaimPayload.entries });

export const handler: Handler<unknown, unknown> = invocationHandler(services, (ctx, event) =>
  answerBackEnd(ctx, async () => {
    const { id, owner } = parse(Payload, event);
    const record = await findUpload(ctx, owner === undefined ? undefined : { owner, claims: {} }, id);
    return { ...(await toUpload(ctx, record)), owner: record.owner };
  }),
);
