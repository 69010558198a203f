import { countCreates } from '../aws/create-counter.js';
import { multiparts } from '../aws/multiparts.js';
import { objects } from '../aws/objects.js';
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
  enqueue: async (uploadId, delaySeconds) => (await import('../aws/queue.js')).enqueue(uploadId, delaySeconds),
  announce: async (events) => (await import('../aws/event-bus.js')).announce(events),
  askPolicy: async (request) => (await import('../aws/policy-function.js')).askPolicy(request),
};
