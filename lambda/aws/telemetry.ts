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
const metrics = config.metrics ? new Metrics({ namespace: METRIC_NAMESPACE, serviceName: config.instance }) : undefined;

/** Name, message and stack only: the SDK's errors also carry the signed request that failed. */
function summary(error: unknown): Record<string, string | undefined> {
  if (!(error instanceof Error)) return { message: String(error) };
  return { name: error.name, message: error.message, stack: error.stack?.replace(/\s*\n\s*/g, ' | ') };
}

export const telemetry: Telemetry = {
  audit(message, fields) {
    logger.info(message, fields);
  },

  fault(message, error, fields) {
    logger.error(message, { ...fields, error: summary(error) });
    telemetry.count('Errors');
  },

  count(name, value = 1) {
    metrics?.addMetric(name, METRICS[name], value);
  },
};

export async function withTelemetry<T>(requestId: string, work: () => Promise<T>): Promise<T> {
  logger.appendKeys({ requestId });
  try {
    return await work();
  } finally {
    if (metrics?.hasStoredMetrics()) metrics.publishStoredMetrics();
  }
}
