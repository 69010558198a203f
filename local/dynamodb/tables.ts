import { Readable } from 'node:stream';
import { Level } from 'level';
import { createLevelWriter } from '../level-writer.js';
import { ServiceError } from '../services/service.js';
import { type KeyRange, SortedMap } from '../sorted-map.js';
import { dynalite } from './dynalite.js';
import {
  type IndexDefinition,
  type Item,
  indexesOf,
  MAX_KEY_BYTES,
  type Meter,
  type TableDefinition,
} from './types.js';

const WRITE_UNIT_BYTES = 1024;

type Callback = (error?: unknown, result?: unknown) => void;

/** An item, or an index's entry. */
interface Row {
  json: string;
  writeUnits: number;
}

/** By dynalite's key. */
type Rows = SortedMap<Row>;

export interface Tables {
  /** The store that dynalite's actions expect, for one call. */
  storeFor(meter: Meter): object;
  close(): Promise<void>;
}

function toRow(item: Item, json: string = JSON.stringify(item)): Row {
  const bytes = dynalite.itemSize(item) + Buffer.byteLength(json) - json.length;
  return { json, writeUnits: Math.ceil(bytes / WRITE_UNIT_BYTES) };
}

/** When DynamoDB fills a new index, it leaves out each item whose key is empty, too long or of another type. */
function fitsIndex(item: Item, { KeySchema }: IndexDefinition, table: TableDefinition): boolean {
  return KeySchema.every(({ AttributeName: name, KeyType }) => {
    const type = table.AttributeDefinitions.find(({ AttributeName }) => AttributeName === name)?.AttributeType ?? 'S';
    const bytes = Buffer.byteLength(item[name]?.[type] ?? '', type === 'B' ? 'base64' : 'utf8');
    return bytes > 0 && bytes <= MAX_KEY_BYTES[KeyType];
  });
}

function streamRows(rows: Rows, range: KeyRange): Readable {
  function* items(): Generator<Item> {
    for (const row of rows.inRange(range)) yield JSON.parse(row.json);
  }
  return Readable.from(items());
}

/** Tables and indexes are read from memory. Items are also written to LevelDB, and the indexes built at each start. */
export async function openTables(path: string, definitions: TableDefinition[]): Promise<Tables> {
  const disk = new Level(path);
  const writeToDisk = createLevelWriter(disk);
  const allRows = new Map<string, Rows>();
  const writing = new Map<string, Promise<void>>();

  function rowsOf(tableName: string, indexName = ''): Rows {
    const name = `${tableName}/${indexName}`;
    if (!allRows.has(name)) allRows.set(name, new SortedMap());
    return allRows.get(name) as Rows;
  }

  // A folder may hold index entries on disk, which nothing reads.
  await disk.clear({ gt: 'index-', lt: 'index.' });
  for (const table of definitions) {
    const prefix = `item-${table.TableName}~`;
    for await (const [key, json] of disk.iterator({ gte: prefix, lt: `${prefix}\xFF` })) {
      const item: Item = JSON.parse(json);
      rowsOf(table.TableName).set(key.slice(prefix.length), toRow(item, json));
      const indexes = indexesOf(table).filter((index) => fitsIndex(item, index, table));
      for (const entry of dynalite.getIndexActions(indexes, null, item, table).puts) {
        rowsOf(table.TableName, entry.index).set(entry.key, toRow(entry.item));
      }
    }
  }

  /** Lets one write at a time at an item. `run` calls `release` to get a callback that frees the item. */
  function lock(key: string, run: (release: (done: Callback) => Callback) => void): void {
    const write = (writing.get(key) ?? Promise.resolve()).then(
      () =>
        new Promise<void>((unlock) =>
          run((done) => (error, result) => {
            if (writing.get(key) === write) writing.delete(key);
            unlock();
            done(error, result);
          }),
        ),
    );
    writing.set(key, write);
  }

  function itemDb(tableName: string, meter: Meter): object {
    const rows = rowsOf(tableName);
    const diskKey = (key: string): string => `item-${tableName}~${key}`;
    const billed = new Map<string, number>();
    return {
      createValueStream: (range: KeyRange): Readable => streamRows(rows, range),
      // A write is billed for the larger of the old and the new item, and for the old one if its condition fails.
      lock: (key: string, run: Parameters<typeof lock>[1]): void =>
        lock(diskKey(key), (release) => {
          billed.set(key, rows.get(key)?.writeUnits ?? 1);
          meter.writeUnits += billed.get(key) ?? 0;
          run(release);
        }),
      get(key: string, done: Callback): void {
        const row = rows.get(key);
        done(null, row && JSON.parse(row.json));
      },
      put(key: string, item: Item, done: Callback): void {
        const row = toRow(item);
        meter.writeUnits += Math.max(0, row.writeUnits - (billed.get(key) ?? 0));
        rows.set(key, row);
        writeToDisk(diskKey(key), row.json).then(done, done);
      },
      del(key: string, done: Callback): void {
        rows.delete(key);
        writeToDisk(diskKey(key)).then(done, done);
      },
    };
  }

  /** An index is billed for each entry that appears, changes or goes, so twice where its key changes. */
  function indexDb(rows: Rows, meter: Meter): object {
    return {
      createValueStream: (range: KeyRange): Readable => streamRows(rows, range),
      put(key: string, item: Item, done: Callback): void {
        const [before, after] = [rows.get(key), toRow(item)];
        if (before?.json !== after.json) meter.writeUnits += Math.max(before?.writeUnits ?? 0, after.writeUnits);
        rows.set(key, after);
        done();
      },
      del(key: string, done: Callback): void {
        meter.writeUnits += rows.get(key)?.writeUnits ?? 0;
        rows.delete(key);
        done();
      },
    };
  }

  function getTable(name: string, ...rest: unknown[]): void {
    const done = rest.at(-1) as Callback;
    const table = definitions.find(({ TableName }) => TableName === name);
    if (table) done(null, { ...table, TableStatus: 'ACTIVE' });
    else done(new ServiceError('ResourceNotFoundException', 'Requested resource not found'));
  }

  return {
    close: (): Promise<void> => disk.close(),
    storeFor: (meter): object => ({
      options: { maxItemSize: dynalite.MAX_SIZE },
      getTable,
      getItemDb: (tableName: string): object => itemDb(tableName, meter),
      getIndexDb: (_type: string, tableName: string, indexName: string): object =>
        indexDb(rowsOf(tableName, indexName), meter),
    }),
  };
}
