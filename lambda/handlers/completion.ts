import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { readMessage } from '../aws/queue-messages.js';
import { uploadIdIn } from '../uploads/model/object-keys.js';
import { continueErasure } from '../uploads/operations/erase-owner.js';
import { continueUpload } from '../uploads/operations/handle-queue-message.js';
import { retryFailed } from '../uploads/operations/retry-failed-upload.js';
import { services } from '../wiring/full.js';
import { type Handler, invocationHandler } from '../wiring/invocation.js';

export const handler: Handler<SQSEvent, SQSBatchResponse> = invocationHandler(services, async (ctx, event) => {
  const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
  for (const { body, messageId } of event.Records) {
    let uploadId: string | undefined;
    try {
      const { uploadIds, keys, retry, erasureId } = readMessage(body);
      if (retry !== undefined) await retryFailed(ctx, retry);
      if (erasureId !== undefined) await continueErasure(ctx, erasureId);
      for (uploadId of [...uploadIds, ...keys.map((key) => uploadIdIn(ctx.config, key))]) {
        if (uploadId !== undefined) await continueUpload(ctx, uploadId);
      }
    } catch (error) {
      ctx.telemetry.fault('A message goes back to the queue', error, { uploadId });
      batchItemFailures.push({ itemIdentifier: messageId });
    }
  }
  return { batchItemFailures };
});
