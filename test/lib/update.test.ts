import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { INSPECT_ARN, synth } from './synth.js';

/** From the first release's default template: each resource's type, and the properties of those that hold state. */
const released = JSON.parse(readFileSync(new URL('first-release.json', import.meta.url), 'utf8'));

/** Properties that CloudFormation changes without replacing the resource. */
const UPDATED_IN_PLACE = [
  'AttributeDefinitions',
  'CorsConfiguration',
  'GlobalSecondaryIndexes',
  'LifecycleConfiguration',
  'VisibilityTimeout',
];
const fixedPart = (properties) => Object.entries(properties).filter(([name]) => !UPDATED_IN_PLACE.includes(name));

describe.each([
  ['the defaults', {}],
  ['every addition', { kinds: { avatar: { visibility: 'public' } }, inspectFunctionArn: INSPECT_ARN, streaming: true }],
])('a stack of the first release, updated to %s', (_, context) => {
  const { Resources } = synth(context).json;

  it('keeps every resource under its logical id', () => {
    expect(Object.fromEntries(Object.entries(Resources).map(([id, { Type }]) => [id, Type]))).toMatchObject(
      released.types,
    );
  });

  it('changes no property that would replace what holds state', () => {
    for (const [id, properties] of Object.entries(released.stateful)) {
      expect(fixedPart(Resources[id].Properties), id).toEqual(fixedPart(properties));
    }
    const logGroups = Object.keys(released.types).filter((id) => released.types[id] === 'AWS::Logs::LogGroup');
    expect(logGroups.filter((id) => Resources[id].Properties.LogGroupName)).toEqual([]);
  });

  it('adds one index and changes no other, which is all that DynamoDB takes in one update', () => {
    const [before, after] = [released.stateful.UploadsTable96857CE8, Resources.UploadsTable96857CE8.Properties];
    expect(after.GlobalSecondaryIndexes.slice(0, -1)).toEqual(before.GlobalSecondaryIndexes);
    expect(after.AttributeDefinitions).toEqual(expect.arrayContaining(before.AttributeDefinitions));
  });
});
