import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { CfnParameter, Duration, Size } from 'aws-cdk-lib';
import { HttpNoneAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { withContext } from '../../lib/settings/context.js';
import { SETTING_NAMES } from '../../lib/settings/rules.js';
import { COMPATIBLE_STORE, contextFaults, inspectStack, newStack, propFaults, synth } from './synth.js';

describe('context', () => {
  it('gives the defaults when empty', () => {
    expect(synth().config()).toMatchObject({
      maxFileSize: 100 * 2 ** 30,
      minFileSize: 0,
      createsPerMinute: 10_000,
      uploadExpirySeconds: 259_200,
      urlExpirySeconds: 900,
      ownerClaim: 'sub',
      eventBus: 'default',
      inlineTypes: [],
    });
  });

  it('reads text, as -c gives it', () => {
    const stack = synth({
      maxFileSize: '500MB',
      minFileSize: '1',
      quota: '1.5 GiB',
      allowedTypes: 'Image/*, .NII.gz,',
      allowedOrigins: 'https://App.example.com:443/,http://localhost:5173',
      requireChecksum: 'TRUE',
      requireSize: 'false',
      createsPerMinute: '0',
      uploadExpiry: '1s',
      urlExpiry: '1h',
      unclaimedExpiry: '2d',
      sweepInterval: '60s',
      cacheControl: 'private, max-age=60',
      inlineTypes: 'image/*',
      publicBaseUrl: 'https://cdn.example.com/',
      filesPrefix: 'media/kept',
      logRetention: '7d',
      throttleRate: '50',
    });
    expect(stack.config()).toMatchObject({
      maxFileSize: 500_000_000,
      minFileSize: 1,
      quota: 1_610_612_736,
      allowedTypes: ['image/*', '.nii.gz'],
      requireChecksum: true,
      requireSize: false,
      createsPerMinute: 0,
      uploadExpirySeconds: 1,
      urlExpirySeconds: 3600,
      unclaimedExpirySeconds: 172_800,
      cacheControl: 'private, max-age=60',
      inlineTypes: ['image/*'],
      publicBaseUrl: 'https://cdn.example.com',
      filesPrefix: 'media/kept/',
    });
    const origins = ['https://app.example.com', 'http://localhost:5173'];
    expect(stack.all('Api')[0].CorsConfiguration.AllowOrigins).toEqual(origins);
    expect(stack.all('Bucket')[0].CorsConfiguration.CorsRules[0].AllowedOrigins).toEqual(origins);
    expect(stack.all('Schedule')[0].ScheduleExpression).toBe('rate(1 minute)');
    expect(stack.all('Stage')[0].DefaultRouteSettings.ThrottlingRateLimit).toBe(50);
    expect(stack.named('SweepLogs').Properties.RetentionInDays).toBe(7);
  });

  it('reads JSON values, as cdk.json gives them, and overrides props', () => {
    const context = { maxFileSize: 1024, requireSize: true, protocols: ['tus'], quota: 'none', allowedTypes: null };
    const props = { maxFileSize: Size.gibibytes(1), quota: Size.gibibytes(1), urlExpiry: Duration.minutes(1) };
    const stack = synth(context, props);
    expect(stack.config()).toMatchObject({ maxFileSize: 1024, requireSize: true, urlExpirySeconds: 60 });
    expect(stack.config()).not.toHaveProperty('quota');
    expect([stack.named('Tus')?.Type, stack.named('Form')]).toEqual(['AWS::Lambda::Function', undefined]);
  });

  it.each([[''], ['none'], [[]]])('takes %j for no protocols', (protocols) => {
    const stack = newStack();
    stack.node.setContext('protocols', protocols);
    expect(withContext(stack, {}).protocols).toEqual([]);
  });

  it.each([
    ['maxFileSize', '5 gigs', 'a size from 1 B to 48.8 TiB'],
    ['maxFileSize', '49TiB', 'a size from 1 B to 48.8 TiB'],
    ['maxFileSize', -1, 'a size'],
    ['quota', '1.000', 'a size'],
    ['uploadExpiry', 30, 'with its unit'],
    ['urlExpiry', '2h', 'from 1s to 1h'],
    ['sweepInterval', '90s', 'whole minutes'],
    ['createsPerMinute', '1e3', 'a whole number'],
    ['requireChecksum', 'yes', 'true or false'],
    ['protocols', 'tus,ftp', 'companion, tus, form'],
    ['allowedTypes', 'pdf', 'application/pdf'],
    ['allowedTypes', '', 'one or more'],
    ['allowedOrigins', 'app.example.com', 'https://app.example.com'],
    ['allowedOrigins', 'https://*.example.com', 'no wildcard'],
    ['allowedOrigins', 'https://example.com/app', 'no path'],
    ['inlineTypes', 'image/svg+xml', 'image/png'],
    ['cacheControl', 'private\r\nSet-Cookie: a', 'a header value'],
    ['tmpPrefix', '../tmp', 'a folder'],
    ['filesPrefix', 'files/*', 'a folder'],
    ['logRetention', '10d', '7d, 14d'],
    ['removalPolicy', 'snapshot', 'retain, destroy'],
    ['kmsKeyArn', 'alias/uploads', 'arn:aws:kms'],
    ['bucketName', 's3://media', 'the name of a bucket'],
  ])('refuses %s=%j, with what is allowed and what it received', (name, value, allowed) => {
    const [fault, ...others] = contextFaults({ [name]: value });
    expect(fault).toMatch(new RegExp(`^${name} must be `));
    expect(fault).toContain(allowed);
    expect(fault).toContain(`; received ${JSON.stringify(value)}`);
    expect(others).toEqual([]);
  });

  it.each([
    [{ minFileSize: '2MB', maxFileSize: '1MB' }, 'at most maxFileSize, 1000000 bytes; received 2000000'],
    [{ tmpPrefix: 'files/tmp' }, 'must not overlap'],
    [{ jwtIssuer: 'https://id.example.com' }, 'jwtIssuer needs jwtAudience'],
    [{ jwtIssuer: 'id.example.com', jwtAudience: 'web' }, 'jwtIssuer must be an https URL'],
    [{ jwtIssuer: 'https://a.example', jwtAudience: 'web', userPoolId: 'us-east-1_a' }, 'cannot both be set'],
    [{ domainName: 'uploads.example.com' }, 'domainName needs certificateArn'],
    [{ userPoolClientId: 'abc' }, 'userPoolClientId needs userPoolId'],
    [{ s3Endpoint: 'https://s3.example.com', bucketName: 'media' }, 's3Endpoint needs s3SecretName'],
    [{ ...COMPATIBLE_STORE, transferAcceleration: true }, 'cannot both be set'],
    [{ bucketName: 'my.media', transferAcceleration: true }, 'no dot'],
    [{ events: false, eventBusName: 'uploads' }, 'events is false'],
    [{ metrics: false, dashboard: true }, 'metrics is false'],
    [{ allowedTypes: Array.from({ length: 200 }, (_, n) => `application/x-${n}`) }, "Lambda's environment"],
  ])('refuses settings that do not go together (%#)', (context, fault) => {
    expect(contextFaults(context)).toEqual([expect.stringContaining(fault)]);
  });

  it.each([
    ['maxfilesize', 'maxFileSize'],
    ['max-file-size', 'maxFileSize'],
    ['MAX_FILE_SIZE', 'maxFileSize'],
    ['maxFileSzie', 'maxFileSize'],
    ['minFilSize', 'minFileSize'],
    ['allowedOrigin', 'allowedOrigins'],
    ['uploadExpires', 'uploadExpiry'],
    ['qouta', 'quota'],
  ])('suggests the setting that %s misses', (key, meant) => {
    expect(contextFaults({ [key]: '1' })).toEqual([`${key} is not a setting; did you mean ${meant}?`]);
  });

  it('lets the keys of CDK and of the app pass', () => {
    const keys = ['@aws-cdk/core:x', 'aws:cdk:x', 'env', 'stage', 'region', 'endpoint', 'secretName', 'tableName'];
    expect(contextFaults(Object.fromEntries(keys.map((key) => [key, 'x'])))).toEqual([]);
  });

  it('is reported by the app all at once, without a stack trace', () => {
    const context = { maxFileSize: 'big\u001b[2J', urlExpiry: '2h', protocol: 'tus', dashboard: true, metrics: false };
    const env = { ...process.env, CDK_CONTEXT_JSON: JSON.stringify(context) };
    const { status, stderr } = spawnSync('node', ['--import', 'tsx', 'bin/app.ts'], { env, encoding: 'utf8' });
    expect(status).toBe(1);
    expect(stderr).not.toContain('\u001b');
    expect(
      stderr
        .trim()
        .split('\n')
        .map((line) => line.split(' ', 2).join(' ')),
    ).toEqual(['Invalid settings', '- protocol', '- maxFileSize', '- urlExpiry', '- dashboard']);
  });

  it('has every name in the manual', () => {
    const manual = readFileSync('docs/settings.md', 'utf8');
    expect(SETTING_NAMES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  });
});

describe('props', () => {
  it('are refused all at once, also from plain JavaScript', () => {
    const props = { maxFilesize: 1, quota: 1000, urlExpiry: Duration.hours(2), authorizer: new HttpNoneAuthorizer() };
    expect(propFaults(props)).toEqual([
      'maxFilesize is not a setting; did you mean maxFileSize?',
      expect.stringMatching(/^quota must be a size .*; received 1000$/),
      expect.stringMatching(/^urlExpiry must be a time from 1s to 1h.*; received 2 hours$/),
      expect.stringMatching(/^authorizer must name an owner/),
    ]);
  });

  it('may be undefined, or text that is known only at deployment', () => {
    const stack = newStack();
    const site = `https://${new CfnParameter(stack, 'Site').valueAsString}`;
    new DirectUploads(stack, 'Uploads', { allowedOrigins: [site], publicBaseUrl: site, maxFileSize: undefined });
    const own = inspectStack(stack);
    expect(own.all('Api')[0].CorsConfiguration.AllowOrigins).toEqual(['https://<Site>']);
    expect(own.config()).toMatchObject({ publicBaseUrl: 'https://<Site>', maxFileSize: 100 * 2 ** 30 });
  });

  it("leave room for a file's name and type in the 2 KB of headers that S3 keeps", () => {
    expect(contextFaults({ cacheControl: 'x'.repeat(501) })).toEqual([expect.stringContaining('at most 500')]);
  });
});
