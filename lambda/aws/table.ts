import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AttributeValue,
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import { INDEXES, TABLE_KEY, TTL_ATTRIBUTE } from '../../protocol/deployment.js';
import { config } from './config.js';
import { inGroups, QUICK_CALLS, unless } from './sdk.js';

export type Item = Record<string, unknown>;

/** Raise it when an older release would misread an item, and go on reading the old form. */
export const FORMAT = 2;

export const UPLOAD_PREFIX = 'upload#';
export const TICKET_ITEM_PREFIX = 'ticket#';
export const SECRET_PREFIX = 'secret#';
export const RATE_PREFIX = 'rate#';
export const ERASURE_PREFIX = 'erasure#';

/** One partition of an index takes about 1,000 writes a second. The number may grow, but never shrink. */
export const DUE_SHARDS = 16;

/** The attributes that put an item before the sweep. */
export const DUE_SHARD: string = INDEXES.due.partitionKey;
export const DUE_AT: string = INDEXES.due.sortKey.name;

/** How long an ended upload, or an expired ticket, can still be looked up. */
const KEPT_SECONDS = 7 * 86_400;

const MAX_BATCH_GET = 100;
const CONDITION_FAILED = ['ConditionalCheckFailedException'];

const dynamoDb: DynamoDBClient = new DynamoDBClient(QUICK_CALLS);

export interface Expression {
  condition?: string;
  names?: Record<string, string>;
  values?: Item;
}

function keyOf(key: string): Record<string, AttributeValue> {
  return { [TABLE_KEY]: { S: key } };
}

export function dueShardOf(key: string): string {
  return String(createHash('sha256').update(key).digest().readUInt16BE(0) % DUE_SHARDS);
}

export function removedAfter(endMs: number): Item {
  return { [TTL_ATTRIBUTE]: Math.ceil(endMs / 1000) + KEPT_SECONDS };
}

export function readable(item: Item): Item {
  if (item.format !== FORMAT && item.format !== 1)
    throw new Error(`Item ${item[TABLE_KEY]} has the unknown format ${item.format}`);
  return item;
}

function attributes(item: Item): Record<string, AttributeValue> {
  return marshall(item, { removeUndefinedValues: true });
}

function parameters({ condition, names, values }: Expression): {
  TableName: string;
  ConditionExpression?: string;
  ExpressionAttributeNames?: Record<string, string>;
  ExpressionAttributeValues?: Record<string, AttributeValue>;
} {
  return {
    TableName: config.table,
    ConditionExpression: condition,
    ExpressionAttributeNames: names,
    ExpressionAttributeValues: values && attributes(values),
  };
}

export async function getItem(key: string): Promise<Item | undefined> {
  const { Item } = await dynamoDb.send(
    new GetItemCommand({ TableName: config.table, Key: keyOf(key), ConsistentRead: true }),
  );
  return Item && readable(unmarshall(Item));
}

async function getGroup(group: string[]): Promise<Item[]> {
  const items: Item[] = [];
  let keys = group.map(keyOf);
  for (let round = 0; keys.length > 0; round++) {
    if (round === 5) throw new Error(`DynamoDB left ${keys.length} keys unprocessed`);
    if (round > 0) await sleep(25 * 2 ** round);
    // The sweep aborts multipart uploads that the record does not name, so it must not see an older one.
    const RequestItems = { [config.table]: { Keys: keys, ConsistentRead: true } };
    const answer = await dynamoDb.send(new BatchGetItemCommand({ RequestItems }));
    items.push(...(answer.Responses?.[config.table] ?? []).map((item) => unmarshall(item)));
    keys = answer.UnprocessedKeys?.[config.table]?.Keys ?? [];
  }
  return items;
}

/** In any order, without those that are missing. */
export async function getItems(keys: string[]): Promise<Item[]> {
  return (await Promise.all(inGroups(keys, MAX_BATCH_GET).map(getGroup))).flat();
}

/** Does nothing when the condition fails. */
export async function deleteItem(key: string, expression: Expression = {}): Promise<void> {
  await unless(CONDITION_FAILED, dynamoDb.send(new DeleteItemCommand({ ...parameters(expression), Key: keyOf(key) })));
}

/** False when the condition fails. */
export async function putItem(key: string, item: Item, expression: Expression = {}): Promise<boolean> {
  const Item = attributes({ ...item, [TABLE_KEY]: key, format: FORMAT });
  const answer = await unless(CONDITION_FAILED, dynamoDb.send(new PutItemCommand({ ...parameters(expression), Item })));
  return answer !== undefined;
}

/** `set` holds the assignments and `rest` any other clauses. Answers the new item; undefined if the condition fails. */
export async function updateItem(
  key: string,
  { set = [], rest = '', ...expression }: Expression & { set?: string[]; rest?: string },
): Promise<Item | undefined> {
  const command = new UpdateItemCommand({
    ...parameters({
      condition: expression.condition,
      names: { ...expression.names, '#format': 'format' },
      values: { ...expression.values, ':format': FORMAT },
    }),
    Key: keyOf(key),
    UpdateExpression: `SET ${['#format = if_not_exists(#format, :format)', ...set].join(', ')} ${rest}`.trim(),
    ReturnValues: 'ALL_NEW',
  });
  const answer = await unless(CONDITION_FAILED, dynamoDb.send(command));
  return answer && unmarshall(answer.Attributes ?? {});
}

export async function* queryPages(
  index: string,
  { condition, pageSize, descending, ...expression }: Expression & { pageSize: number; descending?: boolean },
): AsyncGenerator<Item[]> {
  let start: Record<string, AttributeValue> | undefined;
  do {
    const page = await dynamoDb.send(
      new QueryCommand({
        ...parameters(expression),
        IndexName: index,
        KeyConditionExpression: condition,
        Limit: pageSize,
        ScanIndexForward: !descending,
        ExclusiveStartKey: start,
      }),
    );
    yield (page.Items ?? []).map((item) => unmarshall(item));
    start = page.LastEvaluatedKey;
  } while (start);
}

/** The ids of an owner's items whose keys begin with `prefix`, in order and in pages. May lag behind. */
export async function* ownedIds(owner: string, prefix: string, afterId = ''): AsyncGenerator<string[]> {
  const pages = queryPages(INDEXES.ownedItems.name, {
    condition: `#owner = :owner AND ${TABLE_KEY} BETWEEN :first AND :last`,
    names: { '#owner': INDEXES.ownedItems.partitionKey },
    // Ids are hex, which sorts between these two marks.
    values: { ':owner': owner, ':first': `${prefix}${afterId}!`, ':last': `${prefix}~` },
    pageSize: MAX_BATCH_GET,
  });
  for await (const items of pages) yield items.map((item) => String(item[TABLE_KEY]).slice(prefix.length));
}
