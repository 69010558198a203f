import { describe, expect, it } from 'vitest';
import { FUNCTIONS } from '../../protocol/routes.js';
import { KEY_ARN, POLICY_ARN, synth } from './synth.js';

const stack = synth({ kmsKeyArn: KEY_ARN, policyFunctionArn: POLICY_ARN, eventBusName: 'uploads' });
const ids = Object.keys(FUNCTIONS);
const grantsOf = (id) => stack.grants(`${id}Role`);
const holdersOf = (grant) => ids.filter((id) => grantsOf(id).includes(grant));

describe('least privilege', () => {
  it('lets only the functions that complete an upload write under files/', () => {
    expect(holdersOf('s3:PutObject <Bucket.Arn>/files/*')).toEqual([
      'Complete',
      'CompanionComplete',
      'Tus',
      'Form',
      'Completion',
    ]);
  });

  it('names each action, and no resource of anyone else', () => {
    for (const id of ids) {
      const allowed = [
        new RegExp(`^logs:(CreateLogStream|PutLogEvents) <${id}Logs.Arn>$`),
        /^dynamodb:(Get|BatchGet|Put|Update|Delete)Item <Table.Arn>$/,
        /^dynamodb:Query <Table.Arn>\/index\/\w+$/,
        /^s3:\w+ <Bucket.Arn>\/(tmp|files)\/\*$/,
        /^s3:ListBucket\w* <Bucket.Arn>$/,
        /^sqs:\w+ <Queue.Arn>$/,
        /^events:PutEvents arn:[^*]+:event-bus\/uploads$/,
        new RegExp(`^kms:(Decrypt|GenerateDataKey) ${KEY_ARN}$`),
        new RegExp(`^lambda:InvokeFunction ${POLICY_ARN}$`),
      ];
      const others = grantsOf(id).filter((grant) => !allowed.some((pattern) => pattern.test(grant)));
      expect(others, id).toEqual([]);
    }
  });

  it('lets the signer of parts do nothing else but keep the record', () => {
    expect(grantsOf('SignParts').filter((grant) => !/^(logs|kms):/.test(grant))).toEqual([
      'dynamodb:GetItem <Table.Arn>',
      'dynamodb:PutItem <Table.Arn>',
      'dynamodb:UpdateItem <Table.Arn>',
      's3:PutObject <Bucket.Arn>/tmp/*',
    ]);
  });

  it('lets only the functions that start an upload ask the policy', () => {
    expect(holdersOf(`lambda:InvokeFunction ${POLICY_ARN}`)).toEqual(['Create', 'Companion', 'Tus', 'Form']);
  });

  it('lets only Completion take messages', () => {
    expect(holdersOf('sqs:ReceiveMessage <Queue.Arn>')).toEqual(['Completion']);
  });
});

describe('a customer-managed key', () => {
  const keyActions = (id, service) =>
    stack
      .named(`${id}RoleDefaultPolicy`)
      .Properties.PolicyDocument.Statement.filter(
        ({ Condition }) => Condition?.StringEquals['kms:ViaService'] === `${service}.<AWS::Region>.amazonaws.com`,
      )
      .flatMap(({ Action }) => Action);
  const BOTH = ['kms:Decrypt', 'kms:GenerateDataKey'];

  it('encrypts the bucket and the table', () => {
    expect(stack.all('Bucket')[0].BucketEncryption.ServerSideEncryptionConfiguration).toEqual([
      { BucketKeyEnabled: true, ServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: KEY_ARN } },
    ]);
    expect(stack.all('Table')[0].SSESpecification.KMSMasterKeyId).toBe(KEY_ARN);
  });

  it.each([
    ['sign or make writes', ['Create', 'SignParts', 'Companion'], BOTH],
    ['read checksums', ['ListParts'], BOTH],
    ['complete and copy', ['Complete', 'CompanionComplete', 'Tus', 'Form', 'Completion'], BOTH],
    ['sign downloads', ['Read', 'File', 'Claim', 'Manage'], ['kms:Decrypt']],
    ['list parts', ['Sweep'], ['kms:Decrypt']],
    ['touch no bytes', ['Abort', 'Tickets'], []],
  ])('serves the functions that %s', (_, group, actions) => {
    for (const id of group) {
      expect(keyActions(id, 's3'), id).toEqual(actions);
      expect(keyActions(id, 'dynamodb'), id).toEqual(['kms:Decrypt']);
    }
  });
});
