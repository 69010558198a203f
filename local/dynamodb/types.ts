export type AttributeValue = { S?: string; N?: string; B?: string; M?: Item; L?: AttributeValue[] };
export type Item = Record<string, AttributeValue>;

export interface IndexDefinition {
  IndexName: string;
  KeySchema: { AttributeName: string; KeyType: 'HASH' | 'RANGE' }[];
}

export interface TableDefinition {
  TableName: string;
  KeySchema: IndexDefinition['KeySchema'];
  AttributeDefinitions: { AttributeName: string; AttributeType: 'S' | 'N' | 'B' }[];
  GlobalSecondaryIndexes?: IndexDefinition[];
  LocalSecondaryIndexes?: IndexDefinition[];
}

export const MAX_KEY_BYTES = { HASH: 2048, RANGE: 1024 };

export function indexesOf(table: TableDefinition | undefined): IndexDefinition[] {
  return [...(table?.GlobalSecondaryIndexes ?? []), ...(table?.LocalSecondaryIndexes ?? [])];
}

/** Counts what one call is billed for. */
export interface Meter {
  writeUnits: number;
}
