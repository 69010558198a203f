import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../../protocol/index.js';
import { download, send, sha256, signIn } from '../../support/api.js';
import { bucketOf } from '../../support/bucket.js';
import { useStack } from '../../support/stack.js';
import { itNeeds } from '../../support/store-gaps.js';
import { eventsOf, intercepting } from '../../support/watch.js';

const stack = useStack({ context: { quota: '1GB' } });
const bytes = randomBytes(1000);

describe('complete', () => {
  it.each([1000, 9 * MiB])(
    'raced and repeated gives one record, one object and one charge (%i bytes)',
    async (size) => {
      const api = await signIn(stack);
      const { id } = await api.stage(randomBytes(size));
      const answers = [...(await Promise.all([1, 2, 3, 4].map(() => api.finish(id)))), await api.finish(id)];
      await stack.idle();
      const records = answers.map(({ body: { url, ...record } }) => record);
      expect(records[0].status).toBe('ready');
      expect(records).toEqual(answers.map(() => records[0]));
      expect(await bucketOf(stack).traces(id)).toEqual([records[0].key]);
      expect((await api.ok('GET', '/usage')).usedBytes).toBe(size);
      expect(eventsOf(stack, id)).toHaveLength(1);
    },
  );

  itNeeds('interception').each(['error', 'error-in-200'])(
    'reports no success while the copy meets an %s',
    async (fault) => {
      const api = await signIn(stack);
      const { id } = await api.stage(bytes);
      const breakCopy = ({ operation }) => (operation === 'CopyObject' ? fault : undefined);
      await intercepting(stack, breakCopy, async () => {
        expect((await api.call('POST', `/uploads/${id}/complete`)).body.status).toBe('processing');
        expect((await api.call('DELETE', `/uploads/${id}`)).status).toBe(409);
        expect((await api.call('GET', `/uploads/${id}/file`)).status).toBe(409);
        expect(await bucketOf(stack).keys(`files/${api.user}/`)).toEqual([]);
      });
      expect(await download((await api.finish(id)).body.url)).toEqual(bytes);
    },
  );
});

describe('the temporary object, replaced', () => {
  itNeeds('interception').each([
    ['with a checksum', { algorithm: 'sha256', value: sha256(bytes) }],
    ['without one', undefined],
  ])('between check and copy never reaches the permanent key: %s', async (_name, checksum) => {
    const api = await signIn(stack);
    const { id, parts } = await api.stage(bytes);
    const bucket = bucketOf(stack);
    const seenAtPermanentKey = [];
    const replaceBeforeCopy = async ({ operation, service }) => {
      if (operation === 'CopyObject') expect((await send(parts[0], randomBytes(1000))).ok).toBe(true);
      if (service === 'dynamodb') seenAtPermanentKey.push(...(await bucket.keys(`files/${api.user}/`)));
    };
    const answer = await intercepting(stack, replaceBeforeCopy, () => api.finish(id, { checksum }));
    expect(answer.body.code).toBe('checksum_mismatch');
    expect(seenAtPermanentKey).toEqual([]);
    expect(await bucket.traces(id)).toEqual([]);
  });

  it('after the file is ready changes nothing, and goes with the next sweep', async () => {
    const api = await signIn(stack);
    const { id, parts } = await api.stage(bytes);
    const { body: upload } = await api.finish(id);
    expect((await send(parts[0], randomBytes(1000))).ok).toBe(true);
    expect(await download((await api.finish(id)).body.url)).toEqual(bytes);
    await stack.sweep();
    expect(await bucketOf(stack).traces(id)).toEqual([upload.key]);
  });
});
