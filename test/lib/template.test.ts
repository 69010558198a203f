import { describe, expect, it } from 'vitest';
import { FUNCTIONS, ROUTES } from '../../protocol/routes.js';
import { ALL_OFF, CERTIFICATE_ARN, COMPATIBLE_STORE, synth } from './synth.js';

const stack = synth();
const routeKeys = (routes) => routes.map(({ RouteKey }) => RouteKey).sort();

describe('the default stack', () => {
  it('keeps the logical ids of what holds data, and retains it', () => {
    for (const id of ['UploadsBucketC4B27CC7', 'UploadsTable96857CE8', 'UploadsUserPoolDD46AEA3']) {
      expect(stack.json.Resources[id], id).toMatchObject({
        DeletionPolicy: 'RetainExceptOnCreate',
        UpdateReplacePolicy: 'Retain',
      });
    }
  });

  it('keeps the logical ids that addresses, tokens and queued work depend on', () => {
    expect(Object.keys(stack.json.Resources)).toEqual(
      expect.arrayContaining(['UploadsApi32C0D62D', 'UploadsUserPoolClient918762B8', 'UploadsQueue9C3802C9']),
    );
  });

  it('has the outputs that the command reads', () => {
    expect(stack.outputs).toEqual({
      ApiUrl: '<Api.ApiEndpoint>',
      BucketName: '<Bucket>',
      TableName: '<Table>',
      Region: '<AWS::Region>',
      UserPoolId: '<UserPool>',
      UserPoolClientId: '<UserPoolClient>',
      TicketsFunctionName: '<Tickets>',
      ClaimFunctionName: '<Claim>',
      ManageFunctionName: '<Manage>',
      QueueUrl: '<Queue>',
      DeadLetterQueueUrl: '<DeadLetterQueue>',
    });
  });

  it.each(Object.entries(FUNCTIONS))('gives %s its own handler, role and log group', (id, name) => {
    expect(stack.named(id).Properties).toMatchObject({
      Handler: `${name}/index.handler`,
      Runtime: 'nodejs24.x',
      Architectures: ['arm64'],
      Timeout: ['Completion', 'Sweep'].includes(id) ? 300 : 29,
      Role: `<${id}Role.Arn>`,
      LoggingConfig: { LogGroup: `<${id}Logs>` },
    });
    expect(stack.named(`${id}Role`).Properties.ManagedPolicyArns).toBeUndefined();
    expect(stack.named(`${id}Logs`).Properties.RetentionInDays).toBe(90);
  });

  it('keeps the bucket private, and clears what the sweep might miss', () => {
    const [bucket] = stack.all('Bucket');
    expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    expect(bucket.CorsConfiguration.CorsRules[0].ExposedHeaders).toEqual(expect.arrayContaining(['ETag', 'Location']));
    expect(bucket.LifecycleConfiguration.Rules.map(({ Id, Status, ...rule }) => rule)).toEqual([
      { Prefix: 'tmp/', ExpirationInDays: 7, AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 } },
      { Prefix: 'files/', AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 } },
    ]);
    expect(stack.all('BucketPolicy')[0].PolicyDocument.Statement).toMatchObject([
      { Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } },
    ]);
  });

  it('queues only unattended objects, and works on one message at a time', () => {
    expect(stack.all('S3BucketNotifications')[0].NotificationConfiguration.QueueConfigurations).toMatchObject([
      { QueueArn: '<Queue.Arn>', Filter: { Key: { FilterRules: [{ Name: 'prefix', Value: 'tmp/unattended/' }] } } },
    ]);
    expect(stack.all('EventSourceMapping')).toMatchObject([
      { FunctionName: '<Completion>', BatchSize: 1, FunctionResponseTypes: ['ReportBatchItemFailures'] },
    ]);
    expect(stack.named('Completion').Properties.RecursiveLoop).toBe('Allow');
    expect(stack.named('Queue').Properties.RedrivePolicy.deadLetterTargetArn).toBe('<DeadLetterQueue.Arn>');
  });

  it('lets nobody sign themselves up, and lets the command sign in', () => {
    expect(stack.all('UserPool')[0].AdminCreateUserConfig.AllowAdminCreateUserOnly).toBe(true);
    expect(stack.all('UserPoolClient')[0].ExplicitAuthFlows).toContain('ALLOW_USER_PASSWORD_AUTH');
  });
});

describe('routes', () => {
  const routes = stack.all('Route');
  const underTicket = routes.filter(({ RouteKey }) => RouteKey.includes(' /t/{ticket}/'));
  const direct = routes.filter((route) => !underTicket.includes(route));

  it('need a token, but for tus discovery', () => {
    expect(routeKeys(direct)).toEqual(Object.values(ROUTES).flat().sort());
    expect(routeKeys(direct.filter((route) => route.AuthorizationType !== 'JWT'))).toEqual([
      'OPTIONS /tus',
      'OPTIONS /tus/{id+}',
    ]);
  });

  it('have a twin under a ticket, but for those of the owner alone', () => {
    const hasTwin = ({ RouteKey, Target }) =>
      underTicket.some((twin) => twin.RouteKey.replace('/t/{ticket}', '') === RouteKey && twin.Target === Target);
    const alone = direct.filter((route) => !hasTwin(route));
    expect(routeKeys(alone)).toEqual(['DELETE /tickets/{id}', 'GET /tickets', 'GET /usage', 'POST /tickets']);
    expect(underTicket.map((twin) => twin.AuthorizationType)).toEqual(Array(direct.length - 4).fill('NONE'));
  });

  it('allow every method in use, and Authorization by name', () => {
    const cors = stack.all('Api')[0].CorsConfiguration;
    expect(new Set(cors.AllowMethods)).toEqual(new Set(routeKeys(routes).map((key) => key.split(' ')[0])));
    expect(cors.AllowHeaders).toContain('Authorization');
    expect(cors.ExposeHeaders).toContain('Upload-Offset');
  });

  it('are logged by key, never by path', () => {
    const { Format } = stack.all('Stage')[0].AccessLogSettings;
    expect(Format).toContain('$context.routeKey');
    expect(Format).not.toMatch(/path/i);
  });

  it('are all there before the stage deploys them', () => {
    const routeIds = stack.resources.filter(({ Type }) => Type.endsWith('::Route')).map(({ id }) => id);
    const stage = stack.resources.find(({ Type }) => Type.endsWith('::Stage'));
    expect(stage.DependsOn).toEqual(expect.arrayContaining(routeIds));
  });

  it('take one permission for each function', () => {
    const functionNames = stack.all('Permission').map(({ FunctionName }) => FunctionName);
    expect(functionNames).toEqual(Object.keys(ROUTES).map((id) => `<${id}.Arn>`));
  });
});

describe('other settings', () => {
  it('leave no trace of what is off', () => {
    const bare = synth({ ...ALL_OFF, jwtIssuer: 'https://id.example.com/', jwtAudience: 'web,cli' });
    expect(bare.config('Manage').tickets).toBe(false);
    expect(JSON.stringify(bare.json).replaceAll(String.raw`\"tickets\":false`, '')).not.toMatch(
      /[Tt]icket|UploadsTus|[Cc]ompanion|\/(s3|tus|form)\b|events:|Alarm|Cognito|Custom::/,
    );
    expect(bare.all('Function')).toHaveLength(11);
    expect(bare.config()).not.toHaveProperty('eventBus');
    expect(bare.all('Authorizer')[0].JwtConfiguration).toEqual({
      Issuer: 'https://id.example.com/',
      Audience: ['web', 'cli'],
    });
  });

  it('adopt existing resources by name', () => {
    const adopted = synth({
      bucketName: 'media',
      tmpPrefix: 'incoming',
      userPoolId: 'eu-west-1_AbC123',
      userPoolClientId: 'client1',
      domainName: 'uploads.example.com',
      certificateArn: CERTIFICATE_ARN,
    });
    expect(['Bucket', 'UserPool', 'UserPoolClient'].flatMap(adopted.all)).toEqual([]);
    expect(adopted.config()).toMatchObject({ bucket: 'media', apiUrl: 'https://uploads.example.com' });
    expect(adopted.outputs.DomainTarget).toBe('<Domain.RegionalDomainName>');
    expect(adopted.all('Authorizer')[0].JwtConfiguration).toEqual({
      Issuer: 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_AbC123',
      Audience: ['client1'],
    });
    const [notifications] = adopted.all('S3BucketNotifications');
    expect(notifications.Managed).toBe(false);
    expect(JSON.stringify(notifications)).toContain('"incoming/unattended/"');
  });

  it('touch nothing of S3 with a compatible store', () => {
    const compatible = synth(COMPATIBLE_STORE);
    expect(JSON.stringify(compatible.json)).not.toMatch(/"s3:|AWS::S3::|Custom::/);
    expect(compatible.config().compatibleStore).toEqual({
      endpoint: 'https://s3.example.com',
      region: 'us-east-1',
      secretId: 'keys',
    });
    const secretGrants = (id) => compatible.grants(`${id}Role`).filter((grant) => grant.startsWith('secretsmanager'));
    expect(secretGrants('Create')).toEqual([expect.stringMatching(/:GetSecretValue .*:secret:keys-\?{6}$/)]);
    expect(secretGrants('Tickets')).toEqual([]);
  });

  it('retain nothing with removalPolicy=destroy', () => {
    const disposable = synth({ removalPolicy: 'DESTROY' });
    expect(disposable.resources.filter(({ DeletionPolicy }) => DeletionPolicy?.startsWith('Retain'))).toEqual([]);
    expect(disposable.all('S3AutoDeleteObjects')).toHaveLength(1);
  });
});
