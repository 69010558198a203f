import { createHash } from 'node:crypto';

/** What CloudFormation would assign: `Ref`, `Name`, `Arn`, and the type's other attributes. */
export type Names = { Ref: string; Name: string; Arn: string } & Record<string, string>;

export interface NamingContext {
  region: string;
  account: string;
  awsUrl: string;
}

/** Secrets Manager ends each ARN in a dash and six characters. */
export const SECRET_SUFFIX = '-Local0';

export function arnOf(
  { region, account }: Pick<NamingContext, 'region' | 'account'>,
  service: string,
  resource: string,
): string {
  return `arn:aws:${service}:${region}:${account}:${resource}`;
}

/** Names come from logical ids, so that stored data is found again after a restart. */
export function namesOf(
  logicalId: string,
  type: string,
  property: (name: string) => unknown,
  context: NamingContext,
): Names {
  const { region, account } = context;
  const [, service = '', resourceType = ''] = type.split('::');
  const hash = createHash('sha256').update(logicalId).digest('hex');
  const nameFrom = (key: string): string => String(property(key) ?? logicalId.slice(-63));
  const named = (name: string, arn: string): Names => ({ Ref: name, Name: name, Arn: arn });
  const regional = (name: string, arnService: string, prefix: string): Names =>
    named(name, arnOf(context, arnService, prefix + name));

  switch (type) {
    case 'AWS::S3::Bucket': {
      const name = nameFrom('BucketName').toLowerCase();
      const DomainName = `${name}.s3.amazonaws.com`;
      return {
        ...named(name, `arn:aws:s3:::${name}`),
        DomainName,
        RegionalDomainName: `${name}.s3.${region}.amazonaws.com`,
      };
    }
    case 'AWS::DynamoDB::Table':
    case 'AWS::DynamoDB::GlobalTable':
      return regional(nameFrom('TableName'), 'dynamodb', 'table/');
    case 'AWS::SQS::Queue': {
      const names = regional(nameFrom('QueueName'), 'sqs', '');
      const url = `${context.awsUrl}/${account}/${names.Name}`;
      return { ...names, Ref: url, QueueUrl: url, QueueName: names.Name };
    }
    case 'AWS::Lambda::Function':
      return regional(nameFrom('FunctionName'), 'lambda', 'function:');
    case 'AWS::Lambda::Alias':
    case 'AWS::Lambda::Version': {
      const Version = String(property('Name') ?? 1);
      const arn = arnOf(context, 'lambda', `function:${String(property('FunctionName')).split(':').at(-1)}:${Version}`);
      return { Ref: arn, Name: Version, Arn: arn, AliasArn: arn, FunctionArn: arn, Version };
    }
    case 'AWS::Lambda::WebFunction': {
      const names = regional(nameFrom('FunctionName'), 'lambda', 'web-function/');
      return { ...names, FunctionArn: names.Arn };
    }
    case 'AWS::Lambda::WebFunctionEndpoint':
      return {
        ...regional(logicalId, 'lambda', 'endpoint/'),
        DomainName: `${hash.slice(0, 16)}.lambda-web.${region}.on.aws`,
      };
    case 'Custom::S3ObjectCopy':
      return { ...regional(logicalId, 's3', 'copy/'), Key: `${logicalId}.zip` };
    case 'AWS::CloudFront::Distribution': {
      const Id = `E${hash.slice(0, 13).toUpperCase()}`;
      const names = named(Id, `arn:aws:cloudfront::${account}:distribution/${Id}`);
      return { ...names, Id, DomainName: `d${hash.slice(0, 13)}.cloudfront.net` };
    }
    case 'AWS::CloudFront::CachePolicy':
    case 'AWS::CloudFront::OriginAccessControl':
    case 'AWS::CloudFront::ResponseHeadersPolicy':
      return { ...regional(logicalId, 'cloudfront', 'policy/'), Id: logicalId };
    case 'AWS::IAM::Role':
      return named(nameFrom('RoleName'), `arn:aws:iam::${account}:role/${nameFrom('RoleName')}`);
    case 'AWS::Events::EventBus':
      return regional(nameFrom('Name'), 'events', 'event-bus/');
    case 'AWS::KMS::Key':
      return regional(hash.slice(0, 32), 'kms', 'key/');
    case 'AWS::SecretsManager::Secret': {
      const arn = arnOf(context, 'secretsmanager', `secret:${nameFrom('Name')}${SECRET_SUFFIX}`);
      return { Ref: arn, Id: arn, Arn: arn, Name: nameFrom('Name') };
    }
    case 'AWS::Cognito::UserPool': {
      const names = regional(`${region}_${hash.slice(0, 9)}`, 'cognito-idp', 'userpool/');
      const provider = `cognito-idp.${region}.amazonaws.com/${names.Ref}`;
      return { ...names, UserPoolId: names.Ref, ProviderName: provider, ProviderURL: `https://${provider}` };
    }
    case 'AWS::Cognito::UserPoolClient':
      return { ...regional(hash.slice(0, 26), 'cognito-idp', 'client/'), ClientId: hash.slice(0, 26) };
    case 'AWS::ApiGatewayV2::Api': {
      const names = regional(hash.slice(0, 10), 'execute-api', '');
      const DomainName = `${names.Ref}.execute-api.${region}.amazonaws.com`;
      return { ...names, ApiId: names.Ref, DomainName, ApiEndpoint: `https://${DomainName}` };
    }
    case 'AWS::ApiGatewayV2::DomainName':
      return regional(nameFrom('DomainName'), 'apigateway', '/domainnames/');
    default:
      return regional(logicalId, service.toLowerCase(), `${resourceType.toLowerCase()}/`);
  }
}
