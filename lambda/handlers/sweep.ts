import { type SweepReport, sweep } from '../uploads/operations/sweep.js';
import { services } from '../wiring/full.js';
import { type Handler, invocationHandler } from '../wiring/invocation.js';

export const handler: Handler<unknown, SweepReport> = invocationHandler(services, sweep);
