import { createHash } from 'node:crypto';
import contentDisposition from 'content-disposition';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from '../../../lambda/http/parse.js';
import { CompleteBody, CreateBody, SignPartsBody, TicketBody } from '../../../lambda/http/schemas.js';
import { validateDescription } from '../../../lambda/uploads/admission/validate-description.js';
import { readDigest } from '../../../lambda/uploads/model/checksums.js';
import { headersFor } from '../../../lambda/uploads/model/download-urls.js';
import { permanentKey, uploadIdIn } from '../../../lambda/uploads/model/object-keys.js';
import { readCursor, writeCursor } from '../../../lambda/uploads/operations/list-uploads.js';
import {
  choosePartSize,
  countParts,
  MAX_OBJECT_SIZE,
  MAX_PART_SIZE,
  MAX_PARTS,
  MIN_PART_SIZE,
  partRange,
} from '../../../protocol/index.js';
import { Refusal } from '../../../protocol/refusal.js';

const holds = (...inputsAndCheck) => fc.assert(fc.property(...inputsAndCheck), { seed: 1, numRuns: 500 });
const config = { tmpPrefix: 'tmp/', filesPrefix: 'files/', inlineTypes: [] };
const id = fc.stringMatching(/^[0-9a-f]{32}$/);
const awkward = fc.constantFrom('.', '..', '/', '\\', '!', '2E', '%', '"', ' ', '\r\n', '\0', '\u202e', 'é', 'ﷺ', 'a');
const text = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1, maxLength: 256, size: 'max' }),
  fc.string({ unit: awkward, minLength: 1 }),
);

function resultOrRefusal(read) {
  try {
    return read();
  } catch (error) {
    expect(error).toBeInstanceOf(Refusal);
    return undefined;
  }
}

it('parts of any file are within the limits of S3, and cover it exactly', () => {
  const size = fc.oneof(fc.nat(), fc.integer({ min: 0, max: MAX_OBJECT_SIZE }));
  holds(size, fc.option(fc.integer({ min: 1, max: 2 * MAX_PART_SIZE }), { nil: undefined }), (size, wanted) => {
    const partSize = choosePartSize(size, wanted);
    const count = countParts(size, partSize);
    expect(partSize).toBeGreaterThanOrEqual(MIN_PART_SIZE);
    expect(partSize).toBeLessThanOrEqual(MAX_PART_SIZE);
    expect(count).toBeLessThanOrEqual(MAX_PARTS);
    const { start, end } = partRange(size, partSize, count);
    expect([start, end, end > start]).toEqual([(count - 1) * partSize, size, size > 0]);
  });
});

describe('a permanent key', () => {
  it('is plain, short, under files/, and leads back to its upload', () => {
    holds(fc.array(text, { minLength: 1, maxLength: 3 }), id, text, (folders, id, filename) => {
      const key = permanentKey(config, folders, id, filename);
      expect(key).toMatch(/^files(\/[\w!@-][\w!@.-]*){3,}$/);
      expect(key).not.toContain('..');
      expect(key.length).toBeLessThan(1024);
      expect(uploadIdIn(config, key)).toBe(id);
    });
  });

  it("is never in another owner's folder", () => {
    const short = fc.string({ unit: awkward, minLength: 1, maxLength: 3 });
    const folderOf = (owner) => permanentKey(config, [owner], 'id', 'a').split('/')[1];
    const owners = new Set(fc.sample(short, { seed: 1, numRuns: 20_000 }));
    expect(new Set([...owners].map(folderOf)).size).toBe(owners.size);
  });
});

it("a download's header is ASCII that fits S3's limit, and gives a plain name back", () => {
  holds(text, (filename) => {
    const header = headersFor(config, { filename, contentType: 'text/html' }).contentDisposition;
    expect(header).toMatch(/^attachment; [ -~]{1,1500}$/);
    if (/[/\\]/.test(filename) || Buffer.byteLength(filename) > 255) return;
    expect(contentDisposition.parse(header).parameters.filename).toBe(filename);
  });
});

describe('a cursor', () => {
  it('reads back as it was written', () => {
    holds(fc.record({ createdAt: fc.integer({ min: 0, max: 1e14 }), id }), (position) => {
      expect(readCursor(writeCursor(position))).toEqual(position);
    });
  });

  it('that is cut, extended or made up is refused', () => {
    const cursor = writeCursor({ createdAt: 1e12, id: 'a'.repeat(32) });
    holds(
      fc.oneof(
        text,
        text.map((more) => cursor + more),
        fc.nat(cursor.length - 1).map((end) => cursor.slice(0, end)),
      ),
      (bad) => {
        expect(() => readCursor(bad)).toThrow(Refusal);
      },
    );
  });
});

it('a digest reads the same in every spelling, and not as one of another algorithm', () => {
  const algorithm = fc.constantFrom('sha256', 'sha1', 'md5');
  holds(fc.uint8Array(), algorithm, algorithm, (bytes, actual, declared) => {
    const digest = createHash(actual).update(bytes).digest();
    const wanted = actual === declared ? digest.toString('base64') : undefined;
    for (const spelling of ['hex', 'base64', 'base64url'].map((encoding) => digest.toString(encoding))) {
      expect(readDigest(declared, spelling)).toBe(wanted);
    }
    expect(readDigest(declared, digest.toString('hex').toUpperCase())).toBe(wanted);
  });
});

it('any JSON in any field gives a result or a refusal, never a fault', () => {
  const valid = new Map([
    [CreateBody, { filename: 'a' }],
    [SignPartsBody, { parts: [{ partNumber: 1 }] }],
    [CompleteBody, {}],
    [TicketBody, { expiresIn: 1 }],
  ]);
  const inner = fc.constantFrom('algorithm', 'value', 'partNumber', 'size', 'etag', '__proto__', 'constructor');
  const leaf = fc.oneof(fc.jsonValue(), fc.constantFrom('sha256', 'constructor', '__proto__', '1', 1));
  const value = fc.oneof(leaf, fc.dictionary(inner, leaf), fc.array(fc.dictionary(inner, leaf)));
  for (const [schema, body] of valid) {
    holds(fc.constantFrom(...Object.keys(schema.entries)), value, (field, value) => {
      const parsed = resultOrRefusal(() => parse(schema, JSON.parse(JSON.stringify({ ...body, [field]: value }))));
      if (parsed && schema === CreateBody) resultOrRefusal(() => validateDescription(parsed));
    });
  }
});
