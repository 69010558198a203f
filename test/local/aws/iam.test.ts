import { expect, test } from 'vitest';
import { isAllowed } from '../../../local/aws/iam.js';

const role = (...statements) => ({ name: 'role', accessKeyId: 'id', secretAccessKey: 'secret', statements });
const everything = { Effect: 'Allow', Action: '*', Resource: '*' };

test.each([
  ['s3:GetObject', 'b/tmp/*', 'b/tmp/a/b', true],
  ['S3:get*', 'b/tmp/*', 'b/tmp/line\nbreak', true],
  [['s3:PutObject', 's3:GetObject'], ['b/files/*', 'b/?'], 'b/😀', true],
  ['s3:PutObject', '*', 'b/tmp/a', false],
  ['s3:Get', '*', 'b/tmp/a', false],
  ['s3:*', 'b/tmp/*', 'b/files/tmp/a', false],
  ['s3:*', 'b/tmp/*', 'b/TMP/a', false],
  ['s3:*', 'b/a.c', 'b/abc', false],
  ['s3:*', 'b', 'b/a', false],
])('%j on %j, asked for s3:GetObject on %j: %s', (Action, Resource, resource, expected) => {
  expect(isAllowed(role({ Effect: 'Allow', Action, Resource }), 's3:GetObject', resource)).toBe(expected);
});

test('denies by default, and an explicit deny wins where it applies', () => {
  const guarded = role({ Effect: 'Deny', Action: 's3:Delete*', Resource: 'b/files/*' }, everything);
  expect(isAllowed(role(), 's3:GetObject', 'b/a')).toBe(false);
  expect(isAllowed(guarded, 's3:DeleteObject', 'b/files/a')).toBe(false);
  expect(isAllowed(guarded, 's3:DeleteObject', 'b/tmp/a')).toBe(true);
});

test.each([
  ['StringEquals', ['a', 'b'], 'b', true],
  ['StringEquals', 'a*', 'ab', false],
  ['StringEquals', 'a', undefined, false],
  ['StringEqualsIfExists', 'a', undefined, true],
  ['StringEqualsIfExists', 'a', 'b', false],
  ['StringEqualsIgnoreCase', 'a', 'A', true],
  ['StringNotEquals', ['a', 'b'], 'b', false],
  ['StringNotEquals', 'a', undefined, true],
  ['StringLike', 's3.*.amazonaws.com', 's3.eu-west-1.amazonaws.com', true],
  ['StringNotLike', 'a*', 'b', true],
  ['ArnLike', 'arn:aws:s3:::*', 'arn:aws:s3:::b', true],
  ['ArnNotEquals', 'arn:aws:s3:::b', 'arn:aws:s3:::b', false],
  ['Bool', true, 'true', true],
  ['Bool', 'false', 'true', false],
  ['Null', 'true', undefined, true],
  ['Null', 'true', 'a', false],
  ['ForAllValues:StringLike', 'a*', undefined, true],
  ['ForAnyValue:StringLike', 'a*', undefined, false],
])('%s %j, with the value %j: %s', (operator, values, actual, expected) => {
  const principal = role({ ...everything, Condition: { [operator]: { 'Test:Key': values } } });
  expect(isAllowed(principal, 'a:b', 'c', actual === undefined ? {} : { 'test:key': actual })).toBe(expected);
});

test('needs every condition to hold', () => {
  const principal = role({ ...everything, Condition: { StringEquals: { a: '1', b: '2' } } });
  expect([{ a: '1', b: '2' }, { a: '1' }].map((context) => isAllowed(principal, 'a:b', 'c', context))).toEqual([
    true,
    false,
  ]);
});

test('throws on an operator that it does not know, even beside one that fails', () => {
  const principal = role({ ...everything, Condition: { StringEquals: { a: '1' }, IpAddress: { b: '127.0.0.1' } } });
  expect(() => isAllowed(principal, 'a:b', 'c')).toThrow('IpAddress');
});
