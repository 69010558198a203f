import type { AwsCall } from '../../../local/aws/types.js';
import { GiB, MiB } from '../../../protocol/limits.js';
import { SMALL_FILE_BYTES } from '../race.js';
import { progress, type Row } from '../report.js';
import type { Rig } from '../rig/index.js';
import { UNSHAPED } from '../rig/link.js';

/** Dollars for a million, in us-east-1. */
const PRICES = {
  apiCall: 1,
  invocation: 0.2,
  gbSecond: 13.3334,
  writeUnit: 0.625,
  readUnit: 0.125,
  s3Write: 5,
  s3Read: 0.4,
  sqsRequest: 0.4,
  event: 1,
};
/** Local times say nothing of AWS's, so a function of 1 GB is taken to wait this long for each call, one by one. */
const ASSUMED_CALL_SECONDS = 0.025;
const FREE_ON_S3 = ['DeleteObject', 'DeleteObjects', 'AbortMultipartUpload'];
const READS_ON_S3 = ['GetObject', 'HeadObject'];

const UPLOADS = {
  '50 kB, alone': { size: SMALL_FILE_BYTES, count: 1 },
  '50 kB, 500 at once': { size: SMALL_FILE_BYTES, count: 500 },
  '100 MiB': { size: 100 * MiB, count: 1 },
  '10 GiB': { size: 10 * GiB, count: 1 },
};

/** In millionths of a dollar. */
function priceOf({ service, operation, writeUnits }: AwsCall, keysPerBatch: number) {
  if (service === 'events') return PRICES.event;
  // Sent, received and deleted.
  if (service === 'sqs') return 3 * PRICES.sqsRequest;
  if (service === 's3') {
    if (FREE_ON_S3.includes(operation)) return 0;
    return READS_ON_S3.includes(operation) ? PRICES.s3Read : PRICES.s3Write;
  }
  if (operation === 'GetItem') return PRICES.readUnit;
  if (operation === 'BatchGetItem') return keysPerBatch * PRICES.readUnit;
  if (writeUnits) return writeUnits * PRICES.writeUnit;
  throw new Error(`No price is known for ${operation} of ${service}`);
}

/** Calls for one upload by the Node client, and what 1,000 such uploads cost, without storage and logs. */
export async function measureCost(rig: Rig) {
  const rows = new Map<string, Row>();
  const totals: Row = { 'Per upload': 'Dollars per 1,000' };
  const blank = Object.fromEntries(Object.keys(UPLOADS).map((name) => [name, 0]));

  for (const [name, { size, count }] of Object.entries(UPLOADS)) {
    const outcome = await rig.run('ours-node', rig.sample(size, count), { profile: UNSHAPED });
    const { apiCalls, awsCalls } = outcome;
    // A call's keys are not reported. Create and complete each read a file's record once.
    const keysPerBatch = (2 * count) / awsCalls.filter(({ operation }) => operation === 'BatchGetItem').length;
    progress(`cost, ${name}: ${awsCalls.length} AWS calls`);
    const labels = awsCalls.map(({ service, operation }) => `${service} ${operation}`);
    for (const label of new Set(['API calls', ...labels])) {
      const calls = label === 'API calls' ? apiCalls : labels.filter((other) => other === label).length;
      rows.set(label, {
        'Per upload': label,
        ...blank,
        ...rows.get(label),
        [name]: Number((calls / count).toFixed(2)),
      });
    }
    const invocations = apiCalls + awsCalls.filter(({ service }) => service === 'sqs').length;
    const gbSeconds = awsCalls.filter(({ presigned }) => !presigned).length * ASSUMED_CALL_SECONDS;
    const compute = apiCalls * PRICES.apiCall + invocations * PRICES.invocation + gbSeconds * PRICES.gbSecond;
    const millionths = awsCalls.reduce((sum, call) => sum + priceOf(call, keysPerBatch), compute);
    totals[name] = (millionths / count / 1000).toPrecision(3);
  }
  return [...[...rows.keys()].sort().map((label) => rows.get(label)), totals];
}
