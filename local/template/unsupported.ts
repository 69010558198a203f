import { type CodeProps, whyCannotRun } from '../functions/code.js';
import type { Runtime } from '../runtime.js';

/** Types that run here, and those that nothing would miss. Whatever runs only in part gives its own notice. */
const COVERED = [
  /^AWS::(ApiGatewayV2|IAM|KMS|Logs|CloudWatch|CDK|CertificateManager|Route53|S3|SQS|DynamoDB|SecretsManager)::/,
  /^AWS::Lambda::(Function|Permission|EventSourceMapping|EventInvokeConfig|Alias|Version|LayerVersion|WebFunction.*)$/,
  /^AWS::CloudFront::(Distribution|CachePolicy|ResponseHeadersPolicy|OriginAccessControl)$/,
  /^AWS::(Events::(EventBus|Rule)|Scheduler::Schedule|Cognito::UserPool(Client)?)$/,
  /^Custom::(S3BucketNotifications|S3AutoDeleteObjects|S3ObjectCopy|LogRetention)$/,
];
const MAX_PATHS_SHOWN = 3;

/** Names the resources of an app that do not run locally. */
export function reportUnsupported(runtime: Runtime): void {
  const { deployment, notice } = runtime;
  const pathsByType = new Map<string, string[]>();
  for (const { type, path } of deployment.resources) {
    if (!COVERED.some((covered) => covered.test(type))) pathsByType.set(type, [...(pathsByType.get(type) ?? []), path]);
  }
  for (const [type, paths] of pathsByType) {
    const rest = paths.length > MAX_PATHS_SHOWN ? ` and ${paths.length - MAX_PATHS_SHOWN} more` : '';
    notice(`${type} does not run locally: ${paths.slice(0, MAX_PATHS_SHOWN).join(', ')}${rest}`);
  }

  // A custom resource's function runs only during a deployment.
  const providers = deployment.resources
    .filter(({ type }) => /^Custom::|::CustomResource$/.test(type))
    .map(({ props }) => (props as { ServiceToken?: string }).ServiceToken);
  for (const resource of deployment.all<CodeProps>('AWS::Lambda::Function')) {
    const fault = !providers.includes(resource.arn) && whyCannotRun(resource, runtime);
    if (fault) notice(fault);
  }
}
