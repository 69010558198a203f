import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { notImplemented, ServiceError } from '../services/service.js';
import type { AttributeValue, IndexDefinition, Item, TableDefinition } from './types.js';

// dynalite's own server checks no signature and lets any web page in, so its actions are called directly.

/** A request once dynalite has parsed its expressions. */
export interface ParsedInput {
  Item?: Item;
  _updates?: { sections: { type: string; path: string[]; val?: AttributeValue }[] };
}

interface Helpers {
  MAX_SIZE: number;
  /** Counts a string's UTF-16 units, not its bytes. */
  itemSize(item: Item): number;
  getIndexActions(
    indexes: IndexDefinition[],
    before: null,
    item: Item,
    table: TableDefinition,
  ): { puts: { index: string; key: string; item: Item }[] };
}

const OPERATIONS = 'GetItem BatchGetItem PutItem UpdateItem DeleteItem BatchWriteItem Query Scan DescribeTable'.split(
  ' ',
);

const load = createRequire(import.meta.url);
const validations = load('dynalite/validations');
export const dynalite: Helpers = load('dynalite/db');

const actions = new Map(
  OPERATIONS.map((operation) => {
    const name = validations.toLowerFirst(operation);
    return [operation, { ...load(`dynalite/validations/${name}`), run: promisify(load(`dynalite/actions/${name}`)) }];
  }),
);

function asServiceError(error: unknown): unknown {
  const { statusCode, body } = error as { statusCode?: number; body?: { __type: string; message?: string } };
  return body ? new ServiceError(body.__type.replace(/.*#/, ''), body.message ?? '', statusCode) : error;
}

/** `check` may refuse a request that dynalite has found valid. */
export async function runAction(
  store: object,
  operation: string,
  input: object,
  check: (parsed: ParsedInput) => void,
): Promise<unknown> {
  if (!actions.has(operation)) throw notImplemented(`DynamoDB's ${operation}`);
  const { types, custom, run } = actions.get(operation);
  try {
    const parsed = validations.checkTypes(input, types);
    validations.checkValidations(parsed, types, custom, store);
    check(parsed);
    return await run(store, parsed);
  } catch (error) {
    throw asServiceError(error);
  }
}
