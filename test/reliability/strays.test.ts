import { PutObjectCommand } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import { send, signIn } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { intercepting } from '../support/watch.js';
import { inspect } from './support/inspect.js';
import { useMiniature } from './support/miniature.js';

const stack = useMiniature();
/** S3 lists 1,000 keys at a time, so these fill two pages. They sort before every upload's object. */
const FOREIGN_KEYS = Array.from({ length: 2000 }, (_, index) => `tmp/objects/-${index}`);
const PAST_A_RUN_MS = 280_000;

/** A run of the sweep with time for one page of objects: it is up while the second is being listed. */
function shortSweep() {
  let pages = 0;
  const slowListing = ({ caller, operation, resource }) => {
    const isListing = caller === 'Sweep' && operation === 'ListObjectsV2' && resource === 'tmp/';
    if (isListing && ++pages === 2) stack.advanceClock(PAST_A_RUN_MS);
  };
  return intercepting(stack, slowListing, () => stack.invoke('Sweep'));
}

test('sweeps that are too short to list all of tmp/ carry on where the last stopped, round after round', async () => {
  const api = await signIn(stack, undefined, { expiresInSeconds: 1e8 });
  const { client, name: Bucket } = bucketOf(stack);
  const put = (Key) => client.send(new PutObjectCommand({ Bucket, Key, Body: 'x' }));
  for (let start = 0; start < FOREIGN_KEYS.length; start += 20) {
    await Promise.all(FOREIGN_KEYS.slice(start, start + 20).map(put));
  }
  const { id, parts } = await api.ok('POST', '/uploads', { filename: 'late.bin', size: 1 });
  await api.ok('DELETE', `/uploads/${id}`);
  expect((await send(parts[0], Buffer.from('x'))).status).toBe(200);
  const strays = async () => (await inspect(stack).keys()).filter((key) => key.includes(id));
  const [key] = await strays();
  // Past the signed request's life, so that from here on only the listing can find the object.
  stack.advanceClock(86_400_000);
  await stack.sweep();

  for (const round of [1, 2]) {
    client.config.systemClockOffset = stack.now() - Date.now();
    await put(key);
    expect(await shortSweep()).toMatchObject({ finished: false });
    expect(await strays()).toEqual([key]);
    for (let run = 0; run < 8 && (await strays()).length > 0; run++) await shortSweep();
    expect(await strays(), `round ${round}`).toEqual([]);
  }
});
