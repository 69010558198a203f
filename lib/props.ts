import type { Duration, RemovalPolicy, Size } from 'aws-cdk-lib';
import type { IHttpRouteAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2';
import type { ICertificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { IUserPool, IUserPoolClient } from 'aws-cdk-lib/aws-cognito';
import type { IEventBus } from 'aws-cdk-lib/aws-events';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Dialect } from '../protocol/backend.js';
import type { UploadKind } from './upload-kind.js';

/** A store that speaks S3's API, such as Ceph or MinIO. It is addressed by path. */
export interface CompatibleStore {
  /** Both the functions and the people who upload must be able to reach it. */
  readonly endpoint: string;
  readonly bucketName: string;
  /** Holds `{"accessKeyId": "…", "secretAccessKey": "…"}`. */
  readonly credentials: ISecret;
  /**
   * The region that requests are signed for.
   * @default 'us-east-1'
   */
  readonly region?: string;
}

export interface DirectUploadsProps {
  /**
   * The largest file, up to S3's 48.8 TiB.
   * @default Size.gibibytes(100)
   */
  readonly maxFileSize?: Size;
  /**
   * The smallest file.
   * @default Size.bytes(0)
   */
  readonly minFileSize?: Size;
  /**
   * Rules such as `image/*`, `application/pdf` and `.nii.gz`, checked at create and on the file's first bytes.
   * @default - any type
   */
  readonly allowedTypes?: readonly string[];
  /**
   * Refuses a file that comes without a checksum.
   * @default false
   */
  readonly requireChecksum?: boolean;
  /**
   * Refuses an upload whose size is not given at create.
   * @default false
   */
  readonly requireSize?: boolean;
  /**
   * What each owner may store. Only files uploaded while a quota or a policy was set are counted.
   * @default - no quota
   */
  readonly quota?: Size;
  /**
   * Uploads that each owner may start in a minute; 0 for no limit.
   * @default 10000
   */
  readonly createsPerMinute?: number;
  /**
   * Your function, asked before each upload. See `PolicyHandler`.
   * @default - only the settings decide
   */
  readonly policy?: IFunction;
  /**
   * Your function, which reads each file after our checks and may refuse it. See `InspectHandler`.
   * @default - none
   */
  readonly inspect?: IFunction;
  /**
   * Kinds of file by name, each with rules of its own. Every upload must then name its kind.
   * @default - one set of rules for all files
   */
  readonly kinds?: Readonly<Record<string, UploadKind>>;
  /**
   * The kind of an upload that names none.
   * @default - such an upload is refused
   */
  readonly defaultKind?: string;
  /**
   * False leaves claiming to your back end.
   * @default true
   */
  readonly ownersMayClaim?: boolean;

  /**
   * How long an upload may stay unfinished.
   * @default Duration.days(3)
   */
  readonly uploadExpiry?: Duration;
  /**
   * How long a signed URL lasts: an hour at most, since it dies with the function's own credentials.
   * @default Duration.minutes(15)
   */
  readonly urlExpiry?: Duration;
  /**
   * Deletes a ready file that is not claimed within this time.
   * @default - never
   */
  readonly unclaimedExpiry?: Duration;
  /**
   * How often expired uploads are removed and stuck ones restarted, in whole minutes.
   * @default Duration.minutes(15)
   */
  readonly sweepInterval?: Duration;

  /**
   * An existing pool whose users may upload.
   * @default - a new pool with self sign-up off, unless `jwtIssuer` or `authorizer` is given
   */
  readonly userPool?: IUserPool;
  /**
   * The clients of `userPool` whose tokens are accepted.
   * @default - a new client
   */
  readonly userPoolClients?: readonly IUserPoolClient[];
  /**
   * An OpenID Connect issuer whose tokens are accepted, exactly as their `iss` has it. Needs `jwtAudience`,
   * unless it is the updated issuer of `userPool`.
   * @default - Cognito
   */
  readonly jwtIssuer?: string;
  /**
   * A token's `aud` or `client_id` must be one of these.
   * @default - the clients of `userPool`; without one, required with `jwtIssuer`
   */
  readonly jwtAudience?: readonly string[];
  /**
   * Any HTTP API authorizer. Each `DirectUploads` needs its own instance.
   * @default - Cognito
   */
  readonly authorizer?: IHttpRouteAuthorizer;
  /**
   * The claim that names an upload's owner.
   * @default 'sub'
   */
  readonly ownerClaim?: string;
  /**
   * Upload links, under which the upload routes work with no other credential.
   * @default true
   */
  readonly tickets?: boolean;

  /**
   * What is served beside the service's own API.
   * @default ['companion', 'tus', 'form']
   */
  readonly protocols?: readonly Dialect[];
  /**
   * Adds a Lambda web function, which takes tus and form requests of any size. Needs aws-cdk-lib 2.278, and a region
   * that has web functions.
   * @default false
   */
  readonly streaming?: boolean;
  /**
   * The sites whose pages may upload, such as `https://app.example.com`.
   * @default - any, which is safe because tokens are never cookies
   */
  readonly allowedOrigins?: readonly string[];
  /**
   * Requests per second on each route, from all callers together.
   * @default 2500
   */
  readonly throttleRate?: number;
  /**
   * Requests that each route takes in one burst.
   * @default 1250
   */
  readonly throttleBurst?: number;
  /**
   * A custom domain for the API. Needs `certificate`; the DNS record is yours to add.
   * @default - API Gateway's own address
   */
  readonly domainName?: string;
  /**
   * A certificate for `domainName`, in the stack's region.
   * @default - none; required with `domainName`
   */
  readonly certificate?: ICertificate;

  /**
   * `Cache-Control` of stored files.
   * @default - none
   */
  readonly cacheControl?: string;
  /**
   * Types that a browser may show rather than save, such as `image/*`. Only types that run no script can match.
   * @default - every download is an attachment
   */
  readonly inlineTypes?: readonly string[];
  /**
   * Your CDN in front of the bucket. A file's `url` is then this, a slash and its key. With `kinds`, that holds
   * only for public ones.
   * @default - signed URLs, and a new CloudFront distribution for public kinds
   */
  readonly publicBaseUrl?: string;

  /**
   * An existing bucket in the stack's region. Its CORS and lifecycle rules are yours to add.
   * @default - a new private bucket
   */
  readonly bucket?: IBucket;
  /**
   * A store to use in place of S3.
   * @default - S3
   */
  readonly compatibleStore?: CompatibleStore;
  /**
   * Where unverified bytes land. The service deletes what it finds there, so nothing else may use it.
   * @default 'tmp/'
   */
  readonly tmpPrefix?: string;
  /**
   * Where verified files are kept.
   * @default 'files/'
   */
  readonly filesPrefix?: string;
  /**
   * Where the files of public kinds are kept.
   * @default 'public/'
   */
  readonly publicPrefix?: string;
  /**
   * Encrypts the table and the new bucket. With an existing bucket, give the key that it is encrypted with.
   * @default - keys that AWS manages
   */
  readonly encryptionKey?: IKey;
  /**
   * Signs URLs for S3 Transfer Acceleration, and turns it on for a new bucket.
   * @default false
   */
  readonly transferAcceleration?: boolean;
  /**
   * What becomes of the bucket, table, user pool and logs when they leave the stack. `DESTROY` deletes every file.
   * @default RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE
   */
  readonly removalPolicy?: RemovalPolicy;

  /**
   * EventBridge events for ready, rejected, expired and deleted uploads.
   * @default true
   */
  readonly events?: boolean;
  /**
   * Where the events go.
   * @default - the account's default bus
   */
  readonly eventBus?: IEventBus;
  /**
   * CloudWatch metrics, and the alarms.
   * @default true
   */
  readonly metrics?: boolean;
  /**
   * A CloudWatch dashboard of the metrics and alarms.
   * @default false
   */
  readonly dashboard?: boolean;
  /**
   * How long function and access logs are kept.
   * @default RetentionDays.THREE_MONTHS
   */
  readonly logRetention?: RetentionDays;

  /**
   * Caps every function's memory. Some new accounts refuse more than 512 MiB.
   * @default - 1,024 MiB, and 1,769 MiB for the functions that hash and join
   */
  readonly maxMemory?: Size;
  /**
   * How many queued uploads are processed at once, from 2 to 1,000. A new account can have only 10 concurrent
   * executions in all, and 2 then leaves room for the API.
   * @default - no cap
   */
  readonly completionConcurrency?: number;
}
