import { Annotations, CfnResource, Duration, RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import {
  BlockPublicAccess,
  Bucket,
  BucketEncryption,
  type CfnBucket,
  EventType,
  HttpMethods,
  type IBucket,
} from 'aws-cdk-lib/aws-s3';
import { SqsDestination } from 'aws-cdk-lib/aws-s3-notifications';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Construct, IConstruct } from 'constructs';
import { UNATTENDED_FOLDER } from '../protocol/deployment.js';
import { acknowledge } from './acknowledge.js';
import { createLogGroup } from './logs.js';
import type { CompatibleStore } from './props.js';
import { overlap } from './settings/check.js';
import { SettingsError } from './settings/faults.js';
import { readyPrefixesOf, type Settings } from './settings/resolve.js';

export type Store = { bucketName: string } & (
  | { bucket: IBucket; compatible?: undefined }
  | { bucket?: undefined; compatible: CompatibleStore }
);

/** Lifecycle rules are only a backstop: they must not take the bytes of an upload that is still being processed. */
const LIFECYCLE_MARGIN_DAYS = 4;

/** What a page may read of a download. PDF viewers ask for ranges only once they have seen `Accept-Ranges`. */
export const DOWNLOAD_HEADERS: readonly string[] = ['ETag', 'Accept-Ranges', 'Content-Disposition', 'Content-Range'];

function createBucket(scope: Construct, settings: Settings): Bucket {
  const backstop = Duration.days(Math.ceil(settings.uploadExpiry.toDays({ integral: false })) + LIFECYCLE_MARGIN_DAYS);
  const bucket = new Bucket(scope, 'Bucket', {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    enforceSSL: true,
    encryption: settings.encryptionKey ? BucketEncryption.KMS : BucketEncryption.S3_MANAGED,
    encryptionKey: settings.encryptionKey,
    bucketKeyEnabled: settings.encryptionKey && true,
    transferAcceleration: settings.transferAcceleration,
    removalPolicy: settings.removalPolicy,
    autoDeleteObjects: settings.removalPolicy === RemovalPolicy.DESTROY,
    cors: [
      {
        allowedOrigins: [...settings.allowedOrigins],
        allowedMethods: [HttpMethods.GET, HttpMethods.HEAD, HttpMethods.PUT, HttpMethods.POST],
        allowedHeaders: ['*'],
        exposedHeaders: [...DOWNLOAD_HEADERS, 'Location'],
        maxAge: Duration.days(1).toSeconds(),
      },
    ],
    lifecycleRules: [
      { id: 'tmp', prefix: settings.tmpPrefix, expiration: backstop, abortIncompleteMultipartUploadAfter: backstop },
      ...readyPrefixesOf(settings).map((prefix) => ({
        id: prefix === settings.filesPrefix ? 'unfinished-copies' : 'unfinished-public-copies',
        prefix,
        abortIncompleteMultipartUploadAfter: backstop,
      })),
    ],
  });
  acknowledge(bucket, {
    S1: 'The functions log each upload with its owner. For a log of every S3 request, pass a bucket that has one.',
  });
  return bucket;
}

interface Tenant {
  scope: Construct;
  settings: Settings;
  bucketId: string;
  notifier?: IBucket;
}

const tenantsOfApp = new WeakMap<IConstruct, Tenant[]>();

function identify({ bucket, bucketName, compatible }: Store): string {
  if (bucket && Token.isUnresolved(bucketName)) {
    const stack = Stack.of(bucket);
    return JSON.stringify([stack.node.path, stack.resolve(bucketName)]);
  }
  return JSON.stringify([compatible?.endpoint, bucketName]);
}

const PREFIXES = ['tmpPrefix', 'filesPrefix', 'publicPrefix'] as const;

/**
 * A lifecycle rule expires whatever is under a temporary prefix, and a CDN serves whatever is under a public one. So
 * two instances may share only their private files' prefix, or their public files'.
 */
function refuseOverlap(tenant: Tenant, neighbour: Tenant): void {
  const pairs = PREFIXES.flatMap((ours) => PREFIXES.map((theirs) => [ours, theirs] as const)).filter(
    ([ours, theirs]) => ours !== theirs || ours === 'tmpPrefix',
  );
  const faults = pairs
    .filter(([ours, theirs]) => overlap(tenant.settings[ours], neighbour.settings[theirs]))
    .map(
      ([ours, theirs]) =>
        `${ours} must not overlap "${neighbour.settings[theirs]}", the ${theirs} of ${neighbour.scope.node.path} ` +
        `in the same bucket; received "${tenant.settings[ours]}"`,
    );
  if (faults.length > 0) throw new SettingsError(tenant.scope, faults);
}

function warnOfObjectLock(scope: Construct, bucket: IBucket): void {
  const lock = (bucket.node.defaultChild as CfnBucket | undefined)?.objectLockConfiguration;
  if (!lock || !('rule' in lock) || !lock.rule) return;
  Annotations.of(scope).addWarningV2(
    'direct-uploads:objectLock',
    'The bucket has a default Object Lock retention. S3 will refuse every upload that is sent without a digest, and ' +
      'keep unverified and deleted files until it ends. Use a bucket without one, and copy ready files from there.',
  );
}

function chooseStore(scope: Construct, settings: Settings): Store {
  const compatible = settings.compatibleStore;
  if (compatible) return { compatible, bucketName: compatible.bucketName };
  if (settings.bucket) warnOfObjectLock(scope, settings.bucket);
  const bucket = settings.bucket ?? createBucket(scope, settings);
  return { bucket, bucketName: bucket.bucketName };
}

/** The handle on the bucket through which this stack sets notifications. */
function notifierOf(scope: Construct, bucket: IBucket): IBucket {
  // Set in the bucket's own stack, a notification would make the two stacks depend on each other.
  if (Stack.of(bucket) === Stack.of(scope)) return bucket;
  return Bucket.fromBucketAttributes(scope, 'BucketOfOtherStack', { bucketName: bucket.bucketName });
}

function notifyQueue({ scope, settings }: Tenant, bucket: IBucket, queue: IQueue): void {
  const findHandler = (): IConstruct | undefined =>
    Stack.of(bucket).node.children.find(({ node }) => node.id.startsWith('BucketNotificationsHandler'));
  const isFirstNotification = !findHandler();
  const prefix = settings.tmpPrefix + UNATTENDED_FOLDER;
  bucket.addEventNotification(EventType.OBJECT_CREATED, new SqsDestination(queue), { prefix });
  const handler = findHandler();
  if (!handler) return;
  acknowledge(handler, { IAM4: "CDK's own handler for bucket notifications uses the basic logging policy." });
  const resource = handler.node.defaultChild;
  if (!isFirstNotification || !CfnResource.isCfnResource(resource)) return;
  // Otherwise Lambda makes a log group outside the stack, which a failed deploy leaves behind.
  const { logGroupName } = createLogGroup(scope, 'NotificationsLogs', settings);
  resource.addPropertyOverride('LoggingConfig.LogGroup', logGroupName);
}

/** Creates or adopts the bucket, and has it tell `queue` of the objects whose client never calls complete. */
export function createStore(scope: Construct, settings: Settings, queue: IQueue): Store {
  const store = chooseStore(scope, settings);
  const tenant: Tenant = { scope, settings, bucketId: identify(store) };
  const tenants = tenantsOfApp.get(scope.node.root) ?? [];
  const neighbours = tenants.filter(({ bucketId }) => bucketId === tenant.bucketId);
  for (const neighbour of neighbours) refuseOverlap(tenant, neighbour);
  tenantsOfApp.set(scope.node.root, [...tenants, tenant]);

  if (store.bucket && settings.protocols.includes('companion')) {
    // A bucket has one notification document, which two handles in a stack would overwrite in turn.
    const shared = neighbours.find(({ notifier }) => notifier && Stack.of(notifier) === Stack.of(scope))?.notifier;
    tenant.notifier = shared ?? notifierOf(scope, store.bucket);
    notifyQueue(tenant, tenant.notifier, queue);
  }
  return store;
}
