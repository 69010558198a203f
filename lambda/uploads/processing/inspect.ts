import * as v from 'valibot';
import { MAX_URL_SECONDS } from '../../../protocol/limits.js';
import { Refusal } from '../../../protocol/refusal.js';
import { checkMetadata } from '../admission/validate-description.js';
import { headersFor } from '../model/download-urls.js';
import { rulesOf } from '../model/kinds.js';
import { snapshotKey } from '../model/object-keys.js';
import type { Config, Context, Source } from '../model/ports.js';
import type { Processing } from '../model/record.js';
import { AnyObject } from '../model/schemas.js';
import { verifiedChecksum } from '../model/to-upload.js';
import { OutOfTime, SourceChanged } from './interruptions.js';
import type { Lease } from './lease.js';

/** An API call waits this long for the owner's function, and then leaves the upload to the queue. */
const WAIT_IN_API_CALL_MS = 10_000;
/** API Gateway gives a call 29 seconds; an invocation with more time left is the queue's. */
const API_CALL_MS = 30_000;

const Decision = v.variant('accept', [
  v.strictObject({ accept: v.literal(true), metadata: v.nullish(AnyObject) }),
  v.object({ accept: v.literal(false), message: v.nullish(v.string()) }),
]);

/** The ARN of the function that must see this file, if there is one. */
export function inspectorOf(config: Config, record: Processing): string | undefined {
  if (record.kind !== undefined && !config.kinds?.has(record.kind)) {
    throw new Refusal('forbidden', `The kind ${record.kind} was removed while this upload was under way.`);
  }
  const { inspector } = rulesOf(config, record);
  if (inspector === undefined) return undefined;
  const arn = config.inspectFunctions?.[inspector];
  if (arn === undefined) throw new Error('This function was not told the ARN of the inspect function');
  return arn;
}

/**
 * The owner's function reads by a plain URL, which cannot be pinned to an ETag, and a client can replace an object that
 * it sent in one request. So such an object is inspected in, and promoted from, a copy that only we can write.
 */
async function unchangeable(ctx: Context, lease: Lease, received: Source): Promise<Source> {
  const { record } = lease;
  if (record.transfer.kind !== 'single') return received;
  if (!record.hasSnapshot) await lease.update((current) => ({ ...current, hasSnapshot: true }));
  const key = snapshotKey(ctx.config, record.id);
  const copy = (await ctx.objects.copy(received, key, headersFor(ctx.config, record))) && (await ctx.objects.head(key));
  // Some compatible stores ignore the condition on a copy's source, but their copy of other bytes has another ETag.
  if (!copy || (ctx.config.compatibleStore && copy.etag !== received.etag)) throw new SourceChanged();
  return { key, etag: copy.etag };
}

async function ask(
  ctx: Context,
  arn: string,
  record: Processing,
  { key }: Source,
): Promise<v.InferOutput<typeof Decision>> {
  const { id, owner, kind, filename, contentType, size, metadata } = record;
  const url = await ctx.signer.get({ key, expiresIn: MAX_URL_SECONDS });
  const request = { id, owner, kind, filename, contentType, size, metadata, checksum: verifiedChecksum(record), url };
  const isApiCall = ctx.deadline - Date.now() <= API_CALL_MS;
  const until = isApiCall ? Math.min(ctx.stopAt, Date.now() + WAIT_IN_API_CALL_MS) : ctx.stopAt;
  try {
    const decision = v.parse(Decision, await ctx.askInspector(arn, request, until));
    if (decision.accept && decision.metadata) checkMetadata(decision.metadata);
    return decision;
  } catch (error) {
    if (error instanceof Error && error.name === 'AbortError') throw new OutOfTime();
    // Never a `Refusal`, which would blame the file.
    throw new Error(`The inspect function failed or gave an invalid answer: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

/** Has the owner's function accept the file, unless it already did. Returns the object that it saw. */
export async function inspect(ctx: Context, lease: Lease, arn: string, received: Source): Promise<Source> {
  const source = await unchangeable(ctx, lease, received);
  if (lease.record.progress.checked) return source;
  const decision = await ask(ctx, arn, lease.record, source);
  if (!decision.accept)
    throw new Refusal('content_rejected', decision.message?.slice(0, 1000) || 'This file was not accepted.');
  await lease.update((record) => ({
    ...record,
    metadata: { ...record.metadata, ...decision.metadata },
    progress: { ...record.progress, etag: received.etag, checked: true },
  }));
  return source;
}
