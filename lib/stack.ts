import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { DirectUploads } from './direct-uploads.js';
import type { DirectUploadsProps } from './props.js';
import { withContext } from './settings/context.js';

export interface DirectUploadsStackProps extends StackProps, DirectUploadsProps {}

/** One `DirectUploads` and its outputs. Settings in the context (`-c name=value`, cdk.json) override the props. */
export class DirectUploadsStack extends Stack {
  readonly uploads: DirectUploads;

  constructor(scope: Construct, id: string, props: DirectUploadsStackProps = {}) {
    super(scope, id, { description: 'Verified, resumable uploads straight to S3', ...props });
    const uploads = new DirectUploads(this, 'Uploads', withContext(this, props));
    this.uploads = uploads;

    const outputs = {
      ApiUrl: uploads.url,
      BucketName: uploads.bucketName,
      TableName: uploads.table.tableName,
      Region: this.region,
      UserPoolId: uploads.userPool?.userPoolId,
      UserPoolClientId: uploads.userPoolClient?.userPoolClientId,
      TicketsFunctionName: uploads.functions.Tickets?.functionName,
      ClaimFunctionName: uploads.functions.Claim.functionName,
      ManageFunctionName: uploads.functions.Manage.functionName,
      PublicUrl: uploads.publicUrl,
      DistributionId: uploads.distribution?.distributionId,
      StreamUrl: uploads.streamUrl,
      QueueUrl: uploads.queue.queueUrl,
      DeadLetterQueueUrl: uploads.deadLetterQueue.queueUrl,
      DomainTarget: uploads.domain?.regionalDomainName,
    };
    for (const [name, value] of Object.entries(outputs)) {
      if (value !== undefined) new CfnOutput(this, name, { value });
    }
  }
}
