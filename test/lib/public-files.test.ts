import { Stack } from 'aws-cdk-lib';
import { Annotations, Match } from 'aws-cdk-lib/assertions';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { contextFaults, inspectStack, KEY_ARN, newApp, newStack, ownFunction, synth } from './synth.js';

const kinds = { avatar: { visibility: 'public' }, attachment: {} };
const DISTRIBUTIONS = 'arn:<AWS::Partition>:cloudfront::<AWS::AccountId>:distribution/';
const forCloudFront = ({ Statement }) =>
  Statement.filter(({ Principal }) => Principal.Service === 'cloudfront.amazonaws.com');

describe('a public kind', () => {
  const stack = newStack();
  const uploads = new DirectUploads(stack, 'Uploads', { kinds, encryptionKey: new Key(stack, 'Key') });
  uploads.grantRead(ownFunction(stack, 'Reader'));
  const own = inspectStack(stack);

  it('lets its one distribution read the public prefix, and nothing else', () => {
    expect(forCloudFront(own.all('BucketPolicy')[0].PolicyDocument)).toEqual([
      {
        Effect: 'Allow',
        Principal: { Service: 'cloudfront.amazonaws.com' },
        Action: 's3:GetObject',
        Resource: '<Bucket.Arn>/public/*',
        Condition: { StringEquals: { 'AWS:SourceArn': `${DISTRIBUTIONS}<Distribution>` } },
      },
    ]);
    expect(own.all('Distribution')[0].DistributionConfig.Origins).toMatchObject([
      { DomainName: '<Bucket.RegionalDomainName>', OriginAccessControlId: '<PublicAccess.Id>' },
    ]);
  });

  it("lets the account's distributions decrypt", () => {
    expect(forCloudFront(own.all('Key')[0].KeyPolicy)).toMatchObject([
      { Action: 'kms:Decrypt', Condition: { ArnLike: { 'AWS:SourceArn': `${DISTRIBUTIONS}*` } } },
    ]);
  });

  it('is cached for five minutes at most, and served so that no file runs as a page', () => {
    expect(own.all('Distribution')[0].DistributionConfig.DefaultCacheBehavior).toMatchObject({
      CachePolicyId: '<PublicCache>',
      ResponseHeadersPolicyId: '<PublicHeaders>',
    });
    expect(own.all('CachePolicy')[0].CachePolicyConfig).toMatchObject({ MinTTL: 0, MaxTTL: 300 });
    expect(own.all('ResponseHeadersPolicy')[0].ResponseHeadersPolicyConfig).toMatchObject({
      SecurityHeadersConfig: {
        ContentTypeOptions: { Override: true },
        ContentSecurityPolicy: { ContentSecurityPolicy: expect.stringMatching(/^sandbox;/), Override: true },
      },
      CorsConfig: { AccessControlExposeHeaders: { Items: expect.arrayContaining(['Accept-Ranges']) } },
    });
  });

  it('is covered wherever private files are', () => {
    expect(own.config()).toMatchObject({ publicPrefix: 'public/', publicBaseUrl: 'https://<Distribution.DomainName>' });
    expect(own.grants('ReaderServiceRole')).toContain('s3:GetObject <Bucket.Arn>/public/*');
    expect(own.grants('CompletionRole')).toContain('s3:PutObject <Bucket.Arn>/public/*');
    expect(own.grants('CreateRole')).not.toContain('s3:PutObject <Bucket.Arn>/public/*');
    expect(own.all('Bucket')[0].LifecycleConfiguration.Rules[2]).toEqual({
      Id: 'unfinished-public-copies',
      Prefix: 'public/',
      Status: 'Enabled',
      AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 },
    });
  });
});

it("adds no distribution in front of the owner's CDN", () => {
  const own = synth({ kinds, publicBaseUrl: 'https://cdn.example.com', publicPrefix: 'open' });
  expect(JSON.stringify(own.json)).not.toMatch(/cloudfront/i);
  expect(own.config()).toMatchObject({ publicPrefix: 'open/', publicBaseUrl: 'https://cdn.example.com' });
  expect(own.outputs.PublicUrl).toBe('https://cdn.example.com');
});

it('costs nothing without a public kind, and leaves the prefix free', () => {
  expect(JSON.stringify(synth({ kinds: { a: { maxFileSize: 1 } } }).json)).not.toMatch(/cloudfront|public\//i);
  expect(contextFaults({ filesPrefix: 'public/' })).toEqual([]);
});

it('says what to add to the policies of an existing bucket and key, which it cannot change', () => {
  const stack = newStack();
  const bucket = Bucket.fromBucketName(stack, 'Media', 'media');
  new DirectUploads(stack, 'Uploads', { kinds, bucket, encryptionKey: Key.fromKeyArn(stack, 'Key', KEY_ARN) });
  expect(inspectStack(stack).all('BucketPolicy')).toEqual([]);
  const warnings = Annotations.fromStack(stack).findWarning('*', Match.anyValue());
  expect(warnings.map(({ entry }) => entry.data)).toEqual([
    expect.stringContaining('s3:GetObject on public/* alone'),
    expect.stringContaining('kms:Decrypt'),
  ]);
});

it('serves from a bucket of another stack, which does not come to depend on this one', () => {
  const app = newApp();
  const data = new Stack(app, 'Data');
  const bucket = new Bucket(data, 'Media', { encryptionKey: new Key(data, 'Key') });
  new DirectUploads(new Stack(app, 'Service'), 'Uploads', { kinds, bucket });
  expect(forCloudFront(inspectStack(data).all('BucketPolicy')[0].PolicyDocument)).toMatchObject([
    { Resource: '<Media.Arn>/public/*', Condition: { ArnLike: { 'AWS:SourceArn': `${DISTRIBUTIONS}*` } } },
  ]);
  expect(data.dependencies).toEqual([]);
});

it('may not publish the private files of another instance in the bucket', () => {
  const stack = newStack();
  const { bucket } = new DirectUploads(stack, 'A', { filesPrefix: 'public/a', protocols: [] });
  expect(() => new DirectUploads(stack, 'B', { bucket, kinds, tmpPrefix: 'b' })).toThrow(
    'publicPrefix must not overlap "public/a/", the filesPrefix of Own/A',
  );
});
