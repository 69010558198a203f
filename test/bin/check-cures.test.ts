import { expect, it } from 'vitest';
import { cureFor } from '../../bin/check/cures.js';
import { CHECKS } from '../../bin/check/run-checks.js';

it('has a likely cause for every check', () => {
  expect(CHECKS.map(({ name }) => name).filter((name) => !cureFor(name, 'It went wrong'))).toEqual([]);
});

it.each([
  ['The store answered 403 (SignatureDoesNotMatch) to a PUT', 'keys or region'],
  ['The store answered 403 (AccessDenied) to a PUT', 'A policy on the bucket'],
  ['Complete answered 503 (Service Unavailable), not 200 or 202', 'only 10 at once'],
  ['The endpoint does not take this credential: 401', 'RSA'],
])('explains "%s"', (detail, words) => {
  expect(cureFor('put', detail)).toContain(words);
});
