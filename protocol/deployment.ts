/** The variable through which the construct hands each function its `ServiceConfig`, as JSON. */
export const CONFIG_VARIABLE = 'UPLOADS_CONFIG';

/** `Record<string, FileRules>` as JSON, beside the bundles: many kinds would not fit in Lambda's 4 KB of environment. */
export const KINDS_FILE = 'kinds.json';

/** The stack's rules for a file, or a kind's with the stack's filled in. */
export interface FileRules {
  maxFileSize: number;
  minFileSize: number;
  /** Lower-case rules; missing for any type. */
  allowedTypes?: string[];
  requireChecksum: boolean;
  unclaimedExpirySeconds?: number;
  cacheControl?: string;
  /** Lower-case rules; only those of `SAFE_INLINE_TYPES` that match one are shown inline. */
  inlineTypes: string[];
  isPublic?: true;
  /** An index into `ServiceConfig.inspectFunctions`, since an ARN is not known until deployment. */
  inspector?: number;
}

export interface ServiceConfig extends FileRules {
  /** Names this construct in events and metrics. */
  instance: string;
  /** With no slash at the end. */
  apiUrl: string;
  table: string;
  queueUrl: string;
  /** Missing when events are off. */
  eventBus?: string;
  /** Left out of the functions that the policy function may call in turn, where it would close a cycle. */
  policyFunction?: string;
  hasPolicy?: true;
  metrics: boolean;
  ownerClaim: string;
  /** False when the routes of upload links are not served. */
  tickets?: boolean;

  bucket: string;
  /** Both end in a slash. */
  tmpPrefix: string;
  filesPrefix: string;
  /** `amazonaws.com` in most partitions. */
  urlSuffix: string;
  transferAcceleration: boolean;
  /** A store other than S3, addressed by path. The secret holds `{accessKeyId, secretAccessKey}`. */
  compatibleStore?: { endpoint: string; region: string; secretId: string };

  requireSize: boolean;
  quota?: number;
  /** 0 for no limit. */
  createsPerMinute: number;
  uploadExpirySeconds: number;
  urlExpirySeconds: number;
  /** False leaves claiming to the back end. */
  ownersMayClaim?: boolean;

  /** The functions' code folder holds `KINDS_FILE`. */
  hasKinds?: true;
  defaultKind?: string;
  /** The ARN of each distinct `inspect` function. Only the functions that complete uploads are given them. */
  inspectFunctions?: string[];
  /** Ends in a slash. Present when a kind is public. */
  publicPrefix?: string;
  /** With no slash at the end. A file's URL is this, a slash and its key; with kinds, only a public file's. */
  publicBaseUrl?: string;
  /** The web function's address, with no slash at the end. Present when `streaming` is on. */
  streamUrl?: string;
  /** In place of `streamUrl`, where naming it would be a dependency cycle: the secret that holds it. */
  streamUrlSecret?: string;
  /** Given to the web function alone, which has no API Gateway to route and to answer CORS for it. */
  web?: { allowedOrigins: string[]; protocols: string[]; tickets: boolean; timeoutSeconds: number };
}

/** The table has one string key, and no sort key. */
export const TABLE_KEY = 'pk';
export const TTL_ATTRIBUTE = 'removeAt';

interface TableIndex {
  name: string;
  /** Always a string. */
  partitionKey: string;
  sortKey?: { name: string; type: 'S' | 'N' };
  projection: 'ALL' | 'KEYS_ONLY';
}

/** All are sparse. */
export const INDEXES = {
  owner: { name: 'byOwner', partitionKey: 'listOwner', sortKey: { name: 'listOrder', type: 'S' }, projection: 'ALL' },
  due: { name: 'byDue', partitionKey: 'dueShard', sortKey: { name: 'dueAt', type: 'N' }, projection: 'KEYS_ONLY' },
  digest: { name: 'byDigest', partitionKey: 'digestKey', projection: 'KEYS_ONLY' },
  // On attributes that uploads and links have always had, so that DynamoDB fills it with the existing ones too.
  ownedItems: {
    name: 'ownedItems',
    partitionKey: 'owner',
    sortKey: { name: TABLE_KEY, type: 'S' },
    projection: 'KEYS_ONLY',
  },
} as const satisfies Record<string, TableIndex>;

/** Under the temporary prefix: objects whose client never calls complete, so that S3's event has to. */
export const UNATTENDED_FOLDER = 'unattended/';

export const METRIC_NAMESPACE = 'DirectUploads';
/** Its value is `ServiceConfig.instance`. */
export const METRIC_DIMENSION = 'service';
export const METRICS = {
  UploadsReady: 'Count',
  BytesReady: 'Bytes',
  UploadsRejected: 'Count',
  UploadsExpired: 'Count',
  UploadsFailed: 'Count',
  /** From complete until ready. */
  TimeToReady: 'Milliseconds',
  /** Faults that a function caught, which Lambda's own Errors metric does not see. */
  Errors: 'Count',
  SweepRuns: 'Count',
} as const;
export type MetricName = keyof typeof METRICS;
