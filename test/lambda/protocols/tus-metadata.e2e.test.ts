import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseMetadata } from '../../../lambda/protocols/tus/metadata.js';
import { Refusal } from '../../../protocol/refusal.js';

const key = fc.oneof(fc.stringMatching(/^[!-+\--~]{1,20}$/), fc.constantFrom('__proto__', 'constructor', 'filename'));
const pairs = fc.uniqueArray(fc.tuple(key, fc.string({ unit: 'binary' })), {
  selector: ([name]) => name,
  minLength: 1,
});
const encode = (list) => list.map(([name, value]) => `${name} ${Buffer.from(value).toString('base64')}`);

it('reads back any keys and texts, with or without padding and spaces', () => {
  const spelling = fc.constantFrom(
    (pair) => pair,
    (pair) => ` ${pair} `,
    (pair) => pair.replace(/( .*?)=+$/, '$1'),
  );
  fc.assert(
    fc.property(pairs, spelling, (list, spell) => {
      const parsed = parseMetadata(encode(list).map(spell).join(','));
      expect(new Map(Object.entries(parsed))).toEqual(new Map(list));
      expect(Object.getPrototypeOf(parsed)).toBe(Object.prototype);
    }),
  );
});

it('loses no byte of a value that is not text', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (tail) => {
      const encoded = Buffer.from([0xff, ...tail]).toString('base64');
      expect(parseMetadata(`raw ${encoded}`)).toEqual({ raw: encoded });
      expect(() => parseMetadata(`filename ${encoded}`)).toThrow(/UTF-8/);
    }),
  );
});

it('refuses any repeated key', () => {
  fc.assert(
    fc.property(
      pairs,
      (list) => void expect(() => parseMetadata(encode([...list, list[0]]).join(','))).toThrow(/twice/),
    ),
  );
});

it('reads every pair of any header, or refuses the header', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'aQ=, /!\té'), minLength: 1 }), (header) => {
      fc.pre(header.trim() !== '');
      let parsed;
      try {
        parsed = parseMetadata(header);
      } catch (error) {
        return error instanceof Refusal && error.code === 'invalid_request';
      }
      return Object.keys(parsed).length === header.split(',').length;
    }),
    { numRuns: 2000 },
  );
});

it.each(['a b c', 'a YQ==,', ',', 'a Y', 'a YQ=x', 'a YQ==YQ=='])('refuses %j', (header) => {
  expect(() => parseMetadata(header)).toThrow(/Upload-Metadata/);
});
