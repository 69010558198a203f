import { createHash } from 'node:crypto';
import { INDEXES, TABLE_KEY, TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import type { DueItem, Records } from '../uploads/model/ports.js';
import type { UploadRecord } from '../uploads/model/record.js';
import { hasEnded, isErased, isPiece } from '../uploads/model/record.js';
import { upgradeRecord } from './format-1.js';
import { accountKeyOf } from './ledger.js';
import {
  DUE_SHARDS,
  dueShardOf,
  ERASURE_PREFIX,
  getItem,
  getItems,
  type Item,
  putItem,
  queryPages,
  readable,
  removedAfter,
  UPLOAD_PREFIX,
} from './table.js';

const { owner: BY_OWNER, due: BY_DUE, digest: BY_DIGEST } = INDEXES;
const DERIVED_ATTRIBUTES = [
  TABLE_KEY,
  TTL_ATTRIBUTE,
  'format',
  BY_OWNER.partitionKey,
  BY_OWNER.sortKey.name,
  BY_DUE.partitionKey,
  BY_DIGEST.partitionKey,
];

function listOrder({ createdAt, id }: Pick<UploadRecord, 'createdAt' | 'id'>): string {
  return `${String(createdAt).padStart(15, '0')}-${id}`;
}

function digestKey({
  owner,
  kind,
  checksum,
  size,
}: Pick<UploadRecord, 'owner' | 'kind' | 'checksum' | 'size'>): string {
  const content = JSON.stringify([owner, checksum?.algorithm, checksum?.value, size, ...(kind ? [kind] : [])]);
  return createHash('sha256').update(content).digest('base64url');
}

function toItem(record: UploadRecord): Item {
  const { status, dueAt } = record;
  // An open piece is charged to its owner, who must be able to find and abort it.
  const isListed = !isErased(record) && !(isPiece(record) && hasEnded(record));
  const isFinished = status !== 'ready' && dueAt === undefined && !record.reserved?.usedBytes;
  return {
    ...record,
    // An index takes no empty key.
    owner: record.owner || undefined,
    // As text, it comes back with its own order of keys and its own numbers, whatever DynamoDB makes of those.
    metadata: JSON.stringify(record.metadata),
    ...(isListed && { [BY_OWNER.partitionKey]: record.owner, [BY_OWNER.sortKey.name]: listOrder(record) }),
    ...(dueAt !== undefined && { [BY_DUE.partitionKey]: dueShardOf(record.id) }),
    ...(status === 'ready' && record.checksum && { [BY_DIGEST.partitionKey]: digestKey(record) }),
    ...(isFinished && removedAfter(Date.now())),
  };
}

function fromItem(item: Item): UploadRecord {
  const record: Item = { owner: '', ...item, metadata: JSON.parse(String(item.metadata)) };
  for (const name of DERIVED_ATTRIBUTES) delete record[name];
  const stored = record as unknown as UploadRecord;
  return item.format === 1 ? upgradeRecord(stored) : stored;
}

/** One bad item must not fail a page of good ones. Reading it by its id tells what is wrong. */
function readableRecords(items: Item[]): UploadRecord[] {
  return items.flatMap((item) => {
    try {
      return fromItem(readable(item));
    } catch {
      return [];
    }
  });
}

function dueItem(item: Item): DueItem {
  const key = String(item[TABLE_KEY]);
  if (key.startsWith(ERASURE_PREFIX)) return { erasureId: key.slice(ERASURE_PREFIX.length) };
  return key.startsWith(UPLOAD_PREFIX) ? { uploadId: key.slice(UPLOAD_PREFIX.length) } : { account: accountKeyOf(key) };
}

export const records: Records = {
  async get(id) {
    const item = await getItem(UPLOAD_PREFIX + id);
    return item && fromItem(item);
  },

  async getMany(ids) {
    return readableRecords(await getItems(ids.map((id) => UPLOAD_PREFIX + id)));
  },

  put(record, expected) {
    const isUnchanged = expected === undefined ? `attribute_not_exists(${TABLE_KEY})` : 'revision = :expected';
    // The SDK repeats a write whose answer was lost.
    const isThisVeryWrite = 'revision = :revision';
    return putItem(UPLOAD_PREFIX + record.id, toItem(record), {
      condition: `${isUnchanged} OR ${isThisVeryWrite}`,
      values: { ':expected': expected, ':revision': record.revision },
    });
  },

  async *ofOwner(owner, after, pageSize) {
    const pages = queryPages(BY_OWNER.name, {
      condition: `${BY_OWNER.partitionKey} = :owner${after ? ` AND ${BY_OWNER.sortKey.name} < :after` : ''}`,
      values: { ':owner': owner, ':after': after && listOrder(after) },
      pageSize,
      descending: true,
    });
    for await (const items of pages) yield* readableRecords(items);
  },

  async withContent(content) {
    const query = { condition: `${BY_DIGEST.partitionKey} = :digest`, values: { ':digest': digestKey(content) } };
    const { value: items = [] } = await queryPages(BY_DIGEST.name, { ...query, pageSize: 25 }).next();
    return (items as Item[]).map((item) => String(item[TABLE_KEY]).slice(UPLOAD_PREFIX.length));
  },

  async *due(by) {
    const condition = `${BY_DUE.partitionKey} = :shard AND ${BY_DUE.sortKey.name} <= :by`;
    let shards = Array.from({ length: DUE_SHARDS }, (_, shard) =>
      queryPages(BY_DUE.name, { condition, values: { ':shard': String(shard), ':by': by }, pageSize: 50 }),
    );
    // A page from every shard in turn, so that a run that is cut short has served the oldest of each.
    while (shards.length > 0) {
      const pages = await Promise.all(shards.map((shard) => shard.next()));
      shards = shards.filter((_, index) => !pages[index]?.done);
      yield pages.flatMap((page) => (page.done ? [] : page.value.map(dueItem)));
    }
  },
};
