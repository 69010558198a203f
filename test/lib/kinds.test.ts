import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CfnParameter, Duration, Size } from 'aws-cdk-lib';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { describe, expect, it } from 'vitest';
import { DirectUploads } from '../../lib/index.js';
import { KINDS_FILE } from '../../protocol/deployment.js';
import { FUNCTIONS } from '../../protocol/routes.js';
import {
  COMPATIBLE_STORE,
  contextFaults,
  deployedEnvironmentBytes,
  INSPECT_ARN,
  inspectStack,
  newStack,
  ownFunction,
  propFaults,
  synth,
} from './synth.js';

const kindsIn = (stack, id = 'Create') => JSON.parse(readFileSync(join(stack.codeFolder(id), KINDS_FILE), 'utf8'));

describe('kinds as context', () => {
  const otherArn = `${INSPECT_ARN}-images`;
  const stack = synth({
    allowedTypes: 'application/pdf',
    unclaimedExpiry: '1d',
    inspectFunctionArn: INSPECT_ARN,
    defaultKind: 'attachment',
    ownersMayClaim: 'false',
    kinds: JSON.stringify({
      avatar: { allowedTypes: 'Image/*', maxFileSize: '5MB', visibility: 'public', inspectFunctionArn: otherArn },
      banner: { inspectFunctionArn: otherArn, inlineTypes: ['image/*'], cacheControl: 'max-age=60', minFileSize: 1 },
      attachment: {},
      backup: { allowedTypes: 'any', unclaimedExpiry: 'never', inspectFunctionArn: 'none', requireChecksum: true },
    }),
  });

  it("reach the functions in a file, each with the stack's settings filled in", () => {
    const plain = { maxFileSize: 100 * 2 ** 30, minFileSize: 0, requireChecksum: false, inlineTypes: [] };
    const attachment = { ...plain, allowedTypes: ['application/pdf'], unclaimedExpirySeconds: 86_400, inspector: 0 };
    expect(kindsIn(stack)).toEqual({
      avatar: { ...attachment, allowedTypes: ['image/*'], maxFileSize: 5_000_000, isPublic: true, inspector: 1 },
      banner: { ...attachment, inlineTypes: ['image/*'], cacheControl: 'max-age=60', minFileSize: 1, inspector: 1 },
      attachment,
      backup: { ...plain, requireChecksum: true },
    });
    expect(stack.config()).toMatchObject({ hasKinds: true, defaultKind: 'attachment', ownersMayClaim: false });
  });

  it('name each inspect function once, to the functions that complete uploads', () => {
    const ids = Object.keys(FUNCTIONS);
    const completing = ['Complete', 'CompanionComplete', 'Tus', 'Form', 'Completion'];
    expect(ids.filter((id) => stack.config(id).inspectFunctions)).toEqual(completing);
    expect(ids.filter((id) => stack.grants(`${id}Role`).includes(`lambda:InvokeFunction ${otherArn}`))).toEqual(
      completing,
    );
    expect(stack.config('Completion').inspectFunctions).toEqual([INSPECT_ARN, otherArn]);
  });

  it('give an inspection time', () => {
    expect(stack.named('Completion').Properties.Timeout).toBe(900);
    expect(stack.named('Queue').Properties.VisibilityTimeout).toBe(960);
  });

  it('are deployed again when only a rule changes', () => {
    const codeKey = (own) => own.named('Create').Properties.Code.S3Key;
    const keys = [stack, synth({ kinds: { a: { maxFileSize: 1 } } }), synth()].map(codeKey);
    expect(new Set(keys).size).toBe(3);
  });

  it.each([
    [{ kinds: '{avatar}' }, 'kinds must be an object with one or more kinds'],
    [{ kinds: {} }, 'kinds must be an object with one or more kinds'],
    [{ kinds: '["avatar"]' }, 'kinds must be an object with one or more kinds'],
    [{ kinds: { a: null } }, 'kinds.a must be an object of settings, or {}; received null'],
    [{ kinds: { 'a/b': {} } }, `a kind's name must be 1 to 64 letters, digits, dashes and underscores; received "a/b"`],
    [{ kinds: '{"__proto__":{}}' }, "a kind's name must be"],
    [{ kinds: { a: { maxFileSize: '5 megs' } }, defaultKind: 'a' }, 'kinds.a.maxFileSize must be a size'],
    [
      { kinds: { a: { visibility: 'hidden' } } },
      'kinds.a.visibility must be one of private, public; received "hidden"',
    ],
    [{ kinds: { a: { allowedTypes: 'png' } } }, 'kinds.a.allowedTypes must be a list'],
    [{ kinds: { a: { inspectFunctionArn: 'measure' } } }, 'kinds.a.inspectFunctionArn must be an ARN'],
    [{ kinds: { a: { maxfilesize: 1 } } }, 'kinds.a.maxfilesize is not a setting of a kind; did you mean maxFileSize?'],
    [{ kinds: { a: { inspect: INSPECT_ARN } } }, 'did you mean inspectFunctionArn?'],
    [{ kinds: { a: { quota: 1 } } }, 'kinds.a.quota is not a setting of a kind; use allowedTypes, '],
    [{ kinds: { a: { maxFileSize: 1 } }, minFileSize: 2 }, 'kinds.a.minFileSize must be at most kinds.a.maxFileSize'],
    [{ kinds: { a: {} }, minFileSize: 2, maxFileSize: 1 }, 'minFileSize must be at most maxFileSize'],
    [{ defaultKind: 'a' }, 'defaultKind needs kinds'],
    [
      { kinds: { a: {}, b: {} }, defaultKind: 'constructor' },
      'defaultKind must be one of a, b; received "constructor"',
    ],
    [{ kinds: { a: { visibility: 'public' } }, filesPrefix: 'public/all' }, 'publicPrefix and filesPrefix must not'],
    [{ kinds: { a: { visibility: 'public' } }, publicPrefix: 'tmp' }, 'publicPrefix and tmpPrefix must not overlap'],
    [{ kinds: { a: { visibility: 'public' } }, ...COMPATIBLE_STORE }, 'needs publicBaseUrl'],
  ])('get one message for %j', (context, fault) => {
    expect(contextFaults(context)).toEqual([expect.stringContaining(fault)]);
  });
});

describe('kinds as props', () => {
  it('are refused when they are written as context is', () => {
    expect(propFaults({ inspect: INSPECT_ARN, kinds: { a: { maxFileSize: '5MB', inspect: INSPECT_ARN } } })).toEqual([
      expect.stringMatching(/^kinds.a.maxFileSize must be a size/),
      expect.stringMatching(/^kinds.a.inspect must be a Lambda function/),
      expect.stringMatching(/^inspect must be a Lambda function/),
    ]);
  });

  it('are refused with a rule that is not known until deployment', () => {
    const stack = newStack();
    const cacheControl = new CfnParameter(stack, 'Cache').valueAsString;
    expect(() => new DirectUploads(stack, 'Uploads', { cacheControl, kinds: { a: {} } })).toThrow(
      'kinds.a.cacheControl must be known at synthesis',
    );
  });

  it('fit when there are twenty, each with long lists and an inspect function that may call the back end', () => {
    const stack = newStack();
    const allowedTypes = Array.from({ length: 100 }, (_, index) => `application/vnd.example.type-${index}`);
    const inspectors = Array.from({ length: 20 }, (_, index) => ownFunction(stack, `Inspect${index}`));
    const rules = {
      allowedTypes,
      maxFileSize: Size.mebibytes(5),
      unclaimedExpiry: Duration.days(1),
      visibility: 'public',
    };
    const uploads = new DirectUploads(stack, 'Uploads', {
      kinds: Object.fromEntries(inspectors.map((inspect, index) => [`kind${index}`, { ...rules, inspect }])),
      policy: ownFunction(stack, 'Policy'),
      eventBus: new EventBus(stack, 'Bus'),
      streaming: true,
    });
    for (const inspect of inspectors) {
      uploads.grantManage(inspect);
      uploads.grantIssueTickets(inspect);
      uploads.grantClaim(inspect);
    }
    const own = inspectStack(stack);
    expect(kindsIn(own).kind19).toMatchObject({ allowedTypes, inspector: 19 });
    expect(own.config('Tus').inspectFunctions[19]).toBe('<Inspect19.Arn>');
    expect(deployedEnvironmentBytes(own.config('Tus'), 'Own')).toBeLessThanOrEqual(4096);
  });
});
