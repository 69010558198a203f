import { App, CfnOutput, Duration, Size, Stack } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { DirectUploads } from 'cdk-direct-uploads';

const stack = new Stack(new App(), 'Helpdesk');

const measureAvatar = new NodejsFunction(stack, 'MeasureAvatar', {
  entry: 'infra/measure-avatar.ts',
  runtime: Runtime.NODEJS_24_X,
  timeout: Duration.seconds(15),
});

const uploads = new DirectUploads(stack, 'Uploads', {
  quota: Size.gibibytes(50),
  unclaimedExpiry: Duration.days(1),
  ownersMayClaim: false,
  kinds: {
    avatar: { allowedTypes: ['image/*'], maxFileSize: Size.mebibytes(5), visibility: 'public', inspect: measureAvatar },
    attachment: { allowedTypes: ['application/pdf'], maxFileSize: Size.mebibytes(100) },
    video: { allowedTypes: ['video/*'], maxFileSize: Size.gibibytes(20) },
  },
});

const webServer = new Role(stack, 'WebServer', { assumedBy: new ServicePrincipal('ecs-tasks.amazonaws.com') });
uploads.grantManage(webServer);
new CfnOutput(stack, 'ManageFunctionName', { value: uploads.functions.Manage.functionName });
