import { join } from 'node:path';
import { createActivity } from '../activity.js';
import { jsonReply, type Reply } from '../http.js';
import type { Runtime } from '../runtime.js';
import { type Permission, type PlannedCall, type Service, ServiceError } from '../services/service.js';
import { arnOf } from '../template/names.js';
import { type ParsedInput, runAction } from './dynalite.js';
import { openTables } from './tables.js';
import { type AttributeValue, type Item, indexesOf, MAX_KEY_BYTES, type TableDefinition } from './types.js';

const MAX_NESTING = 32;
const MAX_EXPRESSION_BYTES = 4096;

/** By table: the keys to get, or the writes. */
type Batch = Record<string, { Keys: Item[] } | object[]>;

interface TableProps extends TableDefinition {
  SSESpecification?: { KMSMasterKeyId?: string };
}

interface Input {
  TableName?: string;
  IndexName?: string;
  Key?: Item;
  Item?: Item;
  RequestItems?: Batch;
}

const invalid = (message: string): ServiceError => new ServiceError('ValidationException', message);

function depthOf({ M, L }: AttributeValue): number {
  const children = M ? Object.values(M) : L;
  return children ? 1 + children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0) : 0;
}

/** What DynamoDB refuses and dynalite lets by. */
function checkLimits(table: TableDefinition | undefined, parsed: ParsedInput): void {
  for (const [name, value] of Object.entries(parsed)) {
    if (name.endsWith('Expression') && Buffer.byteLength(String(value)) > MAX_EXPRESSION_BYTES) {
      throw invalid(`Invalid ${name}: Expression size has exceeded the maximum allowed size`);
    }
  }
  const written = new Map(Object.entries(parsed.Item ?? {}));
  for (const { type, path, val } of parsed._updates?.sections ?? []) {
    if (type === 'set' && val) written.set(path.join('.'), val);
  }
  if ([...written.values()].some((value) => depthOf(value) > MAX_NESTING)) {
    throw invalid('Nesting Levels have exceeded supported limits');
  }
  for (const index of indexesOf(table)) {
    for (const { AttributeName: name, KeyType: type } of index.KeySchema) {
      const bytes = Buffer.byteLength(written.get(name)?.S ?? '-');
      if (bytes === 0 || bytes > MAX_KEY_BYTES[type]) {
        throw invalid(`The key ${name} of the index ${index.IndexName} must be 1 to ${MAX_KEY_BYTES[type]} bytes long`);
      }
    }
  }
}

function sliceBatch(batch: Batch, start: number, end?: number): Batch {
  return Object.fromEntries(
    Object.entries(batch).flatMap(([name, requests]) => {
      const entries = (Array.isArray(requests) ? requests : requests.Keys).slice(start, end);
      return entries.length > 0 ? [[name, Array.isArray(requests) ? entries : { ...requests, Keys: entries }]] : [];
    }),
  ) as Batch;
}

/** Leaves the first `count` entries for each table unprocessed. */
async function runInPart(
  operation: string,
  batch: Batch,
  count: number,
  run: (input: object) => Promise<unknown>,
): Promise<Reply> {
  const rest = sliceBatch(batch, count);
  const done = Object.keys(rest).length > 0 ? ((await run({ RequestItems: rest })) as object) : {};
  const left = sliceBatch(batch, 0, count);
  if (operation !== 'BatchGetItem') return jsonReply(200, { ...done, UnprocessedItems: left });
  const Responses = Object.fromEntries(Object.keys(batch).map((name) => [name, []]));
  return jsonReply(200, { Responses, ...done, UnprocessedKeys: left });
}

export async function startDynamoDb({
  deployment,
  data,
}: Runtime): Promise<{ service: Service; stop(): Promise<void> }> {
  const tables = deployment
    .all<TableProps>('AWS::DynamoDB::Table', 'AWS::DynamoDB::GlobalTable')
    .map(({ name, props }) => ({ ...props, TableName: name }));
  const storage = await openTables(join(data.path, 'dynamodb'), tables);
  const calls = createActivity();

  /** DynamoDB decrypts a table's key in the name of each caller. */
  function keyPermissionsOf(name: string): Permission[] {
    const arn = tables.find((known) => known.TableName === name)?.SSESpecification?.KMSMasterKeyId;
    const context = { 'kms:ViaService': `dynamodb.${deployment.region}.amazonaws.com` };
    return arn ? [{ action: 'kms:Decrypt', arn, context }] : [];
  }

  const service: Service = ({ operation, input }): PlannedCall => {
    const { TableName, IndexName, Key, Item, RequestItems } = input as Input;
    const names = RequestItems ? Object.keys(RequestItems) : [String(TableName)];
    const table = tables.find((known) => known.TableName === TableName);
    const leadingKey = (Key ?? Item)?.[table?.KeySchema[0]?.AttributeName ?? '']?.S;
    const permissionOf = (name: string): Permission => ({
      action: `dynamodb:${operation}`,
      arn: arnOf(deployment, 'dynamodb', IndexName ? `table/${name}/index/${IndexName}` : `table/${name}`),
      context: leadingKey === undefined ? {} : { 'dynamodb:LeadingKeys': leadingKey },
    });
    const meter = { writeUnits: 0 };
    const run = (sent: object): Promise<unknown> =>
      calls.track(runAction(storage.storeFor(meter), operation, sent, (parsed) => checkLimits(table, parsed)));
    return {
      resource: names.join(','),
      meter,
      permissions: [...names.map(permissionOf), ...names.flatMap(keyPermissionsOf)],
      run: async (): Promise<Reply> => jsonReply(200, await run(input)),
      failInside: RequestItems && ((count): Promise<Reply> => runInPart(operation, RequestItems, count, run)),
    };
  };

  return { service, stop: (): Promise<void> => calls.settled().then(storage.close) };
}
