import { AsyncLocalStorage } from 'node:async_hooks';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import { METRIC_NAMESPACE, METRICS } from '../../protocol/deployment.js';
import { printable } from '../../protocol/text.js';
import type { Telemetry } from '../uploads/model/ports.js';
import { config } from './config.js';

const logger = new Logger({
  serviceName: config.instance,
  // JSON alone would let terminal escapes and right-to-left marks through to whoever reads the log.
  jsonReplacerFn: (_key, value) => (typeof value === 'string' ? printable(value) : value),
});

interface RequestTelemetry {
  requestId: string;
  metrics?: Metrics;
}

/** The web function serves many requests in one process, so each has its own id and metrics. */
const currentRequest = new AsyncLocalStorage<RequestTelemetry>();

/** Name, message and stack only: the SDK's errors also carry the signed request that failed. */
function summary(error: unknown): Record<string, string | undefined> {
  if (!(error instanceof Error)) return { message: String(error) };
  return { name: error.name, message: error.message, stack: error.stack?.replace(/\s*\n\s*/g, ' | ') };
}

export const telemetry: Telemetry = {
  audit(message, fields) {
    logger.info(message, { requestId: currentRequest.getStore()?.requestId, ...fields });
  },

  fault(message, error, fields) {
    logger.error(message, { requestId: currentRequest.getStore()?.requestId, ...fields, error: summary(error) });
    telemetry.count('Errors');
  },

  count(name, value = 1) {
    const request = currentRequest.getStore();
    if (!request || !config.metrics) return;
    request.metrics ??= new Metrics({ namespace: METRIC_NAMESPACE, serviceName: config.instance });
    request.metrics.addMetric(name, METRICS[name], value);
  },
};

export async function withTelemetry<T>(requestId: string, work: () => Promise<T>): Promise<T> {
  const request: RequestTelemetry = { requestId };
  try {
    return await currentRequest.run(request, work);
  } finally {
    if (request.metrics?.hasStoredMetrics()) request.metrics.publishStoredMetrics();
  }
}
