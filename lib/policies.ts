import { ArnFormat, Stack } from 'aws-cdk-lib';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { INDEXES } from '../protocol/deployment.js';
import type { Permissions } from './permissions.js';
import { inspectFunctionsOf, readyPrefixesOf, type Settings } from './settings/resolve.js';
import type { Store } from './store.js';

/** What the functions work on. */
export interface Resources {
  scope: Construct;
  settings: Settings;
  store: Store;
  table: ITable;
  queue: IQueue;
}

type StorePermissions = Pick<Permissions, 'tmp' | 'files' | 'bucket'>;

function allow(service: string, actions: readonly string[] | undefined, ...resources: string[]): PolicyStatement[] {
  if (!actions?.length || resources.length === 0) return [];
  return [new PolicyStatement({ actions: actions.map((action) => `${service}:${action}`), resources })];
}

/** The key is usable only through `service`, never by a call to KMS itself. */
function allowKey(scope: Construct, key: IKey | undefined, service: string, actions: string[]): PolicyStatement[] {
  if (!key) return [];
  const statements = allow('kms', actions, key.keyArn);
  const viaService = `${service}.${Stack.of(scope).region}.amazonaws.com`;
  for (const statement of statements) statement.addCondition('StringEquals', { 'kms:ViaService': viaService });
  return statements;
}

/** A signed URL acts as its signer, so signing a request needs the same as making it. */
function keyActionsForS3({ tmp = [], files = [] }: StorePermissions): string[] {
  const actions = [...tmp, ...files];
  // Parts are decrypted as they are joined. Temporary objects are read with their checksums, which takes both too.
  if (actions.includes('PutObject') || tmp.includes('GetObject')) return ['Decrypt', 'GenerateDataKey'];
  return actions.includes('GetObject') || actions.includes('ListMultipartUploadParts') ? ['Decrypt'] : [];
}

/** A secret known only by name lacks the six random characters that end its ARN. */
const ANY_SECRET_SUFFIX = '-??????';

export function allowSecretNamed(scope: Construct, name: string): PolicyStatement {
  const arn = Stack.of(scope).formatArn({
    service: 'secretsmanager',
    resource: 'secret',
    resourceName: name + ANY_SECRET_SUFFIX,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
  return new PolicyStatement({ actions: ['secretsmanager:GetSecretValue'], resources: [arn] });
}

function allowSecret(scope: Construct, secret: ISecret): PolicyStatement[] {
  return [
    ...allow('secretsmanager', ['GetSecretValue'], secret.secretFullArn ?? secret.secretArn + ANY_SECRET_SUFFIX),
    ...allowKey(scope, secret.encryptionKey, 'secretsmanager', ['Decrypt']),
  ];
}

export function storeStatements({ scope, settings, store }: Resources, needs: StorePermissions): PolicyStatement[] {
  if (!needs.tmp && !needs.files && !needs.bucket) return [];
  if (store.compatible) return allowSecret(scope, store.compatible.credentials);
  const { bucket } = store;
  return [
    ...allow('s3', needs.tmp, bucket.arnForObjects(`${settings.tmpPrefix}*`)),
    ...allow('s3', needs.files, ...readyPrefixesOf(settings).map((prefix) => bucket.arnForObjects(`${prefix}*`))),
    ...allow('s3', needs.bucket, bucket.bucketArn),
    ...allowKey(scope, bucket.encryptionKey ?? settings.encryptionKey, 's3', keyActionsForS3(needs)),
  ];
}

/** Identity statements only: a resource policy in the owner's key, bus or function could close a dependency cycle. */
export function statementsFor(resources: Resources, needs: Permissions): PolicyStatement[] {
  const { scope, settings, table, queue } = resources;
  const indexArns = (needs.indexes ?? []).map((index) => `${table.tableArn}/index/${INDEXES[index].name}`);
  const busArn =
    settings.eventBus?.eventBusArn ??
    Stack.of(scope).formatArn({ service: 'events', resource: 'event-bus', resourceName: 'default' });
  const ownersFunctions = [
    ...(needs.asksPolicy && settings.policy ? [settings.policy] : []),
    ...(needs.asksInspector ? inspectFunctionsOf(settings) : []),
  ];
  return [
    ...allow('dynamodb', needs.table, table.tableArn),
    ...allow('dynamodb', ['Query'], ...indexArns),
    ...allowKey(scope, settings.encryptionKey, 'dynamodb', ['Decrypt']),
    ...storeStatements(resources, needs),
    ...(needs.sendsToQueue ? allow('sqs', ['SendMessage'], queue.queueArn) : []),
    ...(needs.putsEvents && settings.events ? allow('events', ['PutEvents'], busArn) : []),
    ...allow('lambda', ['InvokeFunction'], ...new Set(ownersFunctions.map(({ functionArn }) => functionArn))),
  ];
}
