import { Stack } from 'aws-cdk-lib';
import type { DomainName, HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { Distribution } from 'aws-cdk-lib/aws-cloudfront';
import type { Dashboard, Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { IUserPool, IUserPoolClient } from 'aws-cdk-lib/aws-cognito';
import type { Table } from 'aws-cdk-lib/aws-dynamodb';
import { type OnEventOptions, Rule } from 'aws-cdk-lib/aws-events';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { type AnnouncedStatus, EVENT_SOURCE, EVENT_TYPES } from '../protocol/backend.js';
import type { MetricName } from '../protocol/deployment.js';
import { addRoutes, createApi } from './api.js';
import { consumeQueue, createQueues, scheduleSweep } from './background.js';
import { serviceConfig } from './config.js';
import { createDistribution } from './distribution.js';
import { createFunctions, type UploadFunctions } from './functions.js';
import { createAlarms, createDashboard, serviceMetric, type UploadAlarms } from './monitoring.js';
import { type Resources, storeStatements } from './policies.js';
import type { DirectUploadsProps } from './props.js';
import { faultsOfProps } from './settings/check.js';
import { SettingsError } from './settings/faults.js';
import { resolveSettings } from './settings/resolve.js';
import { createSignIn } from './sign-in.js';
import { createStore } from './store.js';
import { createTable } from './table.js';
import { createWebFunction } from './web-function.js';

/** The stack's name and the path within it, in the ASCII that a metric's dimension needs. */
function nameInstance(scope: Construct): string {
  const stack = Stack.of(scope);
  const path = scope.node.path.slice(stack.node.path.length);
  return stack.stackName + path.replace(/[^!-~]/g, (character) => `_${character.charCodeAt(0).toString(16)}`);
}

function grantInvoke(grantee: IGrantable, { functionArn }: IFunction): Grant {
  return Grant.addToPrincipal({ grantee, actions: ['lambda:InvokeFunction'], resourceArns: [functionArn] });
}

/**
 * An upload service: files go straight to S3, are verified, and only then appear at their permanent key.
 *
 * @example
 * const uploads = new DirectUploads(this, 'Uploads', { maxFileSize: Size.gibibytes(5) });
 * uploads.onReady('Thumbnails', { target: new LambdaFunction(thumbnailer) });
 * uploads.grantRead(thumbnailer);
 */
export class DirectUploads extends Construct {
  /** The clients' `endpoint`, with no slash at the end. */
  readonly url: string;
  /** `detail.instance` of this service's events, and the `service` dimension of its metrics. */
  readonly instanceName: string;
  readonly api: HttpApi;
  /** With `domainName`: what your DNS record must point at. */
  readonly domain?: DomainName;
  /** Of the S3 bucket, or of the compatible store's. */
  readonly bucketName: string;
  /** Serves the files of public kinds. Missing without one, and with `publicBaseUrl`. */
  readonly distribution?: Distribution;
  /** A public file's URL is this, a slash and its key: the distribution's address, or `publicBaseUrl`. */
  readonly publicUrl?: string;
  /** With `streaming`: the web function's address, for a Content-Security-Policy. Clients learn it from the API. */
  readonly streamUrl?: string;
  readonly table: Table;
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;
  readonly functions: UploadFunctions;
  /** Missing with `jwtIssuer` or `authorizer`. */
  readonly userPool?: IUserPool;
  /** The new client, or the first of `userPoolClients`. */
  readonly userPoolClient?: IUserPoolClient;
  /** Missing when `metrics` is off. */
  readonly alarms?: UploadAlarms;
  readonly dashboard?: Dashboard;

  private readonly resources: Resources;
  /** Keeps the ids of the owner's rules apart from ours. */
  private readonly rules = new Construct(this, 'Rules');

  constructor(scope: Construct, id: string, props: DirectUploadsProps = {}) {
    super(scope, id);
    const faults = faultsOfProps(props, Stack.of(this).region);
    if (faults.length > 0) throw new SettingsError(this, faults);
    const settings = resolveSettings(props);
    this.instanceName = nameInstance(this);

    const { queue, deadLetterQueue } = createQueues(this, settings);
    const store = createStore(this, settings, queue);
    this.queue = queue;
    this.deadLetterQueue = deadLetterQueue;
    this.bucketName = store.bucketName;
    this.table = createTable(this, settings);
    this.resources = { scope: this, settings, store, queue, table: this.table };

    const { authorizer, userPool, userPoolClient } = createSignIn(this, settings);
    this.userPool = userPool;
    this.userPoolClient = userPoolClient;

    const gateway = createApi(this, settings, this.instanceName);
    this.api = gateway.api;
    this.domain = gateway.domain;
    this.url = gateway.url;

    this.distribution = createDistribution(this.resources);
    this.publicUrl = this.distribution ? `https://${this.distribution.domainName}` : settings.publicBaseUrl;

    const names = { instance: this.instanceName, apiUrl: this.url, publicBaseUrl: this.publicUrl };
    const config = serviceConfig(this.resources, names);
    const stream = settings.streaming ? createWebFunction(this.resources, config) : undefined;
    this.streamUrl = stream?.url;
    this.functions = createFunctions(this.resources, config, stream);
    addRoutes(gateway, this.functions, authorizer, settings);
    consumeQueue(this.functions.Completion, queue, settings);
    scheduleSweep(this, this.functions.Sweep, settings.sweepInterval);

    if (settings.metrics) {
      this.alarms = createAlarms(this, this, settings.sweepInterval);
      if (settings.dashboard) this.dashboard = createDashboard(this, this, this.alarms);
    }
  }

  /** The S3 bucket. With `compatibleStore` there is none, and this throws. */
  get bucket(): IBucket {
    return this.resources.store.bucket ?? this.refuse('bucket', 'compatibleStore is set; use bucketName');
  }

  /** Lets `grantee` read verified files, and nothing unverified. With `compatibleStore`, it grants the store's keys. */
  grantRead(grantee: IGrantable): Grant {
    return storeStatements(this.resources, { files: ['GetObject'] })
      .map(({ actions, resources, conditions }) =>
        Grant.addToPrincipal({ grantee, actions, resourceArns: resources, conditions }),
      )
      .reduce((all, grant) => all.combine(grant));
  }

  /** Lets `grantee` issue and revoke tickets for any owner, by invoking `functions.Tickets`. */
  grantIssueTickets(grantee: IGrantable): Grant {
    return grantInvoke(grantee, this.functions.Tickets ?? this.refuse('grantIssueTickets()', 'tickets is false'));
  }

  /** Lets `grantee` claim any owner's file, by invoking `functions.Claim`. */
  grantClaim(grantee: IGrantable): Grant {
    return grantInvoke(grantee, this.functions.Claim);
  }

  /** Lets `grantee` look up, share, claim and delete any owner's files, by invoking `functions.Manage`. */
  grantManage(grantee: IGrantable): Grant {
    return grantInvoke(grantee, this.functions.Manage);
  }

  /** A rule for files that have reached their permanent key. The `detail` is an `UploadReadyDetail`. */
  onReady(id: string, options?: OnEventOptions): Rule {
    return this.onStatus('ready', id, options);
  }

  /** A rule for files that failed a check. The `detail` is an `UploadRejectedDetail`. */
  onRejected(id: string, options?: OnEventOptions): Rule {
    return this.onStatus('rejected', id, options);
  }

  /** A rule for uploads that were never finished. The `detail` is an `UploadExpiredDetail`. */
  onExpired(id: string, options?: OnEventOptions): Rule {
    return this.onStatus('expired', id, options);
  }

  /** A rule for files deleted on request or for want of a claim. The `detail` is an `UploadDeletedDetail`. */
  onDeleted(id: string, options?: OnEventOptions): Rule {
    return this.onStatus('deleted', id, options);
  }

  /** One of the service's metrics, over five minutes: the average of a time, the sum of any other. */
  metric(name: MetricName, options?: MetricOptions): Metric {
    if (!this.resources.settings.metrics) this.refuse(`the metric ${name}`, 'metrics is false');
    return serviceMetric(this.instanceName, name, options);
  }

  metricUploadsReady(options?: MetricOptions): Metric {
    return this.metric('UploadsReady', options);
  }

  metricBytesReady(options?: MetricOptions): Metric {
    return this.metric('BytesReady', options);
  }

  metricUploadsRejected(options?: MetricOptions): Metric {
    return this.metric('UploadsRejected', options);
  }

  metricUploadsExpired(options?: MetricOptions): Metric {
    return this.metric('UploadsExpired', options);
  }

  /** Uploads that could not be processed, through no fault of the file. */
  metricUploadsFailed(options?: MetricOptions): Metric {
    return this.metric('UploadsFailed', options);
  }

  /** Milliseconds from complete until ready. */
  metricTimeToReady(options?: MetricOptions): Metric {
    return this.metric('TimeToReady', options);
  }

  /** Faults that a function caught, which Lambda's own Errors metric does not see. */
  metricErrors(options?: MetricOptions): Metric {
    return this.metric('Errors', options);
  }

  metricSweepRuns(options?: MetricOptions): Metric {
    return this.metric('SweepRuns', options);
  }

  private onStatus(status: AnnouncedStatus, id: string, { target, ...options }: OnEventOptions = {}): Rule {
    const { events, eventBus } = this.resources.settings;
    if (!events) this.refuse(`a rule for ${status} uploads`, 'events is false');
    const rule = new Rule(this.rules, id, { ...options, eventBus, targets: target && [target] });
    rule.addEventPattern({
      source: [EVENT_SOURCE],
      detailType: [EVENT_TYPES[status]],
      detail: { instance: [this.instanceName] },
    });
    return rule;
  }

  private refuse(what: string, because: string): never {
    throw new SettingsError(this, [`${what} is not available, because ${because}`]);
  }
}
