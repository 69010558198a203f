import { Duration, Size } from 'aws-cdk-lib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { signIn } from '../support/api.js';
import { bucketOf } from '../support/bucket.js';
import { shellFor } from '../support/command.js';
import { inlineFunction, ownStack } from '../support/own-stack.js';
import { useStack } from '../support/stack.js';
import { check, resourcesOf } from './check-support.js';

vi.setConfig({ testTimeout: 300_000 });

const INSPECT = `exports.handler = async ({ url }) =>
  (await (await fetch(url)).text()).startsWith('signed') ? { accept: true } : { accept: false, message: 'Not signed.' };`;
const KINDS = {
  avatar: { allowedTypes: ['image/*'], maxFileSize: Size.mebibytes(1), visibility: 'public' },
  video: { allowedTypes: ['video/*'], maxFileSize: Size.gibibytes(1) },
};

describe('a stack with kinds, inspection and streaming', () => {
  const stack = useStack({
    defineStack: ownStack((scope) => ({
      streaming: true,
      kinds: {
        ...KINDS,
        contract: { maxFileSize: Size.gibibytes(2), inspect: inlineFunction(scope, 'Inspect', INSPECT) },
      },
    })),
  });

  it('passes every check under a kind that takes the test files, and is left empty', async () => {
    const api = await signIn(stack);
    const { DIRECT_UPLOADS_MANAGE_FUNCTION: manage, ...variables } = stack.backendEnvironment;
    const shell = shellFor(api);
    const withKeys = { run: (args) => shell.run(args, { env: variables }) };
    const { code, passed, failed, skipped } = await check(withKeys, '--manage-function', manage);
    expect({ code, failed, skipped: Object.keys(skipped) }).toEqual({ code: 0, failed: {}, skipped: ['empty'] });
    const features = 'named-link large-tus dropped-tus large-form kinds public back-end delete-owner';
    expect(passed).toEqual(expect.arrayContaining(features.split(' ')));
    await stack.idle();
    expect([...(await bucketOf(stack).keys()), ...(await bucketOf(stack).multipartKeys())]).toEqual([]);
  });

  it('needs samples for a kind that inspects, and sees whether the bad one is refused', async () => {
    const shell = shellFor(await signIn(stack));
    expect(await shell.fails(['check', '--kind', 'contract'])).toMatch(/try --sample.*Not signed/);
    expect(await shell.fails(['check', '--kind', 'typo'])).toContain('contract, video, avatar');
    const [good, bad] = [shell.write('good.txt', 'signed by us'), shell.write('bad.txt', 'a draft')];
    const args = ['--kind', 'contract', '--sample', good, '--only', 'put,inspect', '--refused-sample'];
    expect((await check(shell, ...args, bad)).passed).toEqual(['put', 'inspect', 'cleanup']);
    expect((await check(shell, ...args, good)).failed).toEqual({ inspect: expect.stringContaining('ready') });
  });
});

describe('a stack whose uploads soon expire', () => {
  const stack = useStack({
    defineStack: ownStack(() => ({
      uploadExpiry: Duration.seconds(8),
      kinds: { kept: {}, draft: { unclaimedExpiry: Duration.seconds(3) } },
    })),
  });

  it.each(['kept', 'draft'])('shows the sweep for the kind %s, and only when it runs', async (kind) => {
    const api = await signIn(stack);
    const unswept = await check(api, '--kind', kind, '--only', 'sweep', '--wait', '8s');
    expect(unswept.cures).toEqual({ sweep: expect.stringContaining('sweepInterval') });
    const timer = setInterval(() => stack.sweep(), 2000);
    onTestFinished(() => clearInterval(timer));
    const names = kind === 'kept' ? ['expiry', 'sweep'] : ['sweep'];
    expect((await check(api, '--kind', kind, '--only', names.join())).passed).toEqual([...names, 'cleanup']);
  });
});

describe('a stack with a careless gateway and CDN', () => {
  const stack = useStack({
    gatewayErrorsLackCors: true,
    defineStack: ownStack(() => ({ kinds: KINDS, throttleRate: 5, throttleBurst: 10 })),
    editTemplate(template) {
      for (const { Properties } of resourcesOf(template, 'AWS::CloudFront::ResponseHeadersPolicy'))
        delete Properties.ResponseHeadersPolicyConfig.SecurityHeadersConfig.ContentSecurityPolicy;
    },
  });

  it('fails what they break', async () => {
    const { failed } = await check(await signIn(stack), '--only', 'public,readable-401,readable-413,readable-429');
    const unreadable = expect.stringContaining('no CORS header');
    expect(failed).toEqual({
      public: expect.stringContaining('no sandbox'),
      'readable-401': unreadable,
      'readable-413': unreadable,
      'readable-429': unreadable,
    });
  });
});
