import { countCreates } from '../aws/create-counter.js';
import { erasures } from '../aws/erasures.js';
import { multiparts } from '../aws/multiparts.js';
import { objects } from '../aws/objects.js';
import { checksPartDigests } from '../aws/store-probe.js';
import { sweepProgress } from '../aws/sweep-progress.js';
import type { Services } from '../uploads/model/ports.js';
import { basicServices } from './basic.js';

/** Adds the S3 client. The others are loaded by the first call that needs them. */
export const services: Services = {
  ...basicServices,
  objects,
  multiparts,
  countCreates,
  sweepProgress,
  erasures,
  checksPartDigests,
  enqueue: async (uploadId, delaySeconds) => (await import('../aws/queue.js')).sendMessage({ uploadId }, delaySeconds),
  enqueueErasure: async (erasureId, delaySeconds) =>
    (await import('../aws/queue.js')).sendMessage({ erasureId }, delaySeconds),
  announce: async (events) => (await import('../aws/event-bus.js')).announce(events),
  askPolicy: async (...call) => (await import('../aws/owner-functions.js')).askPolicy(...call),
  askInspector: async (...call) => (await import('../aws/owner-functions.js')).askInspector(...call),
};
