import { readFileSync } from 'node:fs';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { beforeAll, describe, expect, it } from 'vitest';
import { idOf, tusAt } from '../lambda/protocols/tus-support.js';
import { apiAt, signIn } from '../support/api.js';
import { manage } from '../support/back-end.js';
import { bucketOf } from '../support/bucket.js';
import { useStack } from '../support/stack.js';

/*
 * The table's items and the bucket's objects as each format's code wrote them, with the clock in the year 2100.
 * Never edit or regenerate them. Under a quota of 1,000 bytes and a link for four files, they hold:
 *
 *   under the link   a ready file of 100 bytes, an open one of 20, a deleted one, an aborted one, and a create of 300
 *                    that died after it was charged and before it wrote its record
 *   the owner's own  a concatenation of 3 bytes, finished pieces of 30 and 10, and a create of 50 that died after it
 *                    wrote its record and before it closed its ledger entry
 */
describe.each([
  { format: 1, chargedToPieces: 0 },
  { format: 2, chargedToPieces: 40 },
])('items of format $format', ({ format, chargedToPieces }) => {
  const saved = JSON.parse(readFileSync(new URL(`items/format-${format}.json`, import.meta.url), 'utf8'));
  const { ids } = saved;
  const stack = useStack({ context: { quota: '1000', sweepInterval: '1d' } });
  let owner;
  let guest;
  const used = async () => (await owner.ok('GET', '/usage')).usedBytes;
  const create = async () => (await guest.call('POST', '/uploads', { filename: 'a', size: 0 })).status;

  beforeAll(async () => {
    const { endpoint, region, table: TableName, ...credentials } = stack.dynamoDb;
    const table = new DynamoDBClient({ endpoint, region, credentials });
    const bucket = bucketOf(stack);
    for (const Item of saved.items) await table.send(new PutItemCommand({ TableName, Item }));
    for (const [Key, Body] of Object.entries(saved.objects)) {
      await bucket.client.send(new PutObjectCommand({ Bucket: bucket.name, Key, Body }));
    }
    stack.advanceClock(Date.parse(saved.savedAt) + 120_000 - stack.now());
    owner = await signIn(stack, 'alice');
    guest = apiAt(stack.apiUrl + saved.ticketPath);
  });

  it('give back what a dead create had reserved, and no more', async () => {
    expect([await create(), await create()]).toEqual([201, 403]);
    await stack.sweep();
    expect(await used()).toBe(100 + 20 + 3 + 50 + chargedToPieces);
  });

  it('are refunded once, and charged once', async () => {
    await guest.ok('DELETE', `/uploads/${ids.open}`);
    await guest.ok('DELETE', `/uploads/${ids.ready}/file`);
    expect([await create(), await create()]).toEqual([201, 403]);

    const { headers } = await tusAt(owner).join(ids.pieces.map((id) => `${stack.apiUrl}/tus/${id}`));
    await owner.ok('DELETE', `/uploads/${ids.joined}/file`);
    expect(await used()).toBe(40 + 50);
    await owner.ok('DELETE', `/uploads/${idOf(headers.location)}/file`);
    expect(await used()).toBe(50);
  });

  it('are found by the back end, and erased', async () => {
    expect((await manage(stack, 'listTickets', { owner: 'alice' })).tickets).toMatchObject([{ maxFiles: 4 }]);
    await manage(stack, 'deleteOwner', { owner: 'alice' });
    await stack.idle();
    expect([await create(), await used(), await bucketOf(stack).keys()]).toEqual([401, 0, []]);
    expect(await manage(stack, 'list', { owner: 'alice' })).toEqual({ uploads: [] });
  });
});
