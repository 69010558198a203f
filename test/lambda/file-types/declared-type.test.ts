import { describe, expect, it } from 'vitest';
import { FORMAT_TABLE } from '../../../lambda/uploads/file-types/format-table.js';
import { formatOf, formatsOfName, withContainers } from '../../../lambda/uploads/file-types/formats.js';
import { mayBeAllowed, SAFE_INLINE_TYPES } from '../../../protocol/type-rules.js';
import { DETECTED_TYPES } from '../../../scripts/file-types/detected-types.js';
import { atCreate } from './support.js';

const ALL_NAMES = FORMAT_TABLE.match(/[\w.+-]+\/[\w.+-]+/g);

describe('the type of a new upload', () => {
  it.each([
    ['', 'a.JPG', 'image/*', 'image/jpeg'],
    ['', 'a.jpg', '*/*', 'image/jpeg'],
    ['', 'a.jpg', 'multipart/form-data; boundary=x', 'image/jpeg'],
    ['', 'a.jpg', 'binary/octet-stream', 'image/jpeg'],
    ['', 'a', 'image/*', 'application/octet-stream'],
    ['', 'png', undefined, 'application/octet-stream'],
    ['', 'a.csv', 'application/vnd.ms-excel', 'text/csv'],
    ['', 'a.m4a', 'audio/x-m4a', 'audio/mp4'],
    ['', 'a.mov', 'video/mov', 'video/quicktime'],
    ['', 'a.json', 'text/plain; charset=utf-8', 'text/plain; charset=utf-8'],
    ['', 'a.js', 'application/x-ours', 'application/x-ours'],
    ['', 'a.xml', 'text/xml', 'text/xml'],
    ['text/csv', 'a.xls', 'application/vnd.ms-excel', 'refused'],
    ['text/csv', 'a.txt', 'text/plain', 'refused'],
    ['image/*', 'setup.exe', 'application/octet-stream', 'refused'],
    ['image/*', 'a.pdf', 'image/*', 'refused'],
    ['image/*', 'png', undefined, 'refused'],
    ['.png', 'blob', 'application/octet-stream', 'refused'],
    ['application/zip', 'a.docx', undefined, 'refused'],
    ['audio/*', 'a.mp4', 'video/mp4', 'refused'],
  ])('under "%s", %s declared %s: %s', (rule, filename, declared, expected) => {
    expect(atCreate(rule ? [[rule]] : [], filename, declared)).toBe(expected);
  });

  it.each(['png', '*/png', 'image/png\r\nx: y', `image/${'x'.repeat(300)}`])('is not %j', (declared) => {
    expect(() => atCreate([], 'a.png', declared)).toThrow('contentType must be a media type');
  });
});

describe('the table of formats', () => {
  it('holds every type that can be detected', () => {
    expect([...DETECTED_TYPES].filter((type) => !ALL_NAMES.includes(type))).toEqual([]);
  });

  it('ends every chain of containers', () => {
    expect(Math.max(...ALL_NAMES.map((name) => withContainers(formatOf(name)).length))).toBeLessThan(5);
  });

  it('stores what can be shown inline under the name that inlineTypes knows', () => {
    expect(SAFE_INLINE_TYPES.map((type) => formatOf(type).type)).toEqual(SAFE_INLINE_TYPES);
  });
});

describe("a page's early check", () => {
  it.each([
    ['image/*', 'a.pdf', 'application/pdf'],
    ['application/pdf', 'a.PNG', 'image/png'],
    ['application/pdf', 'a.txt', 'text/plain'],
    ['.csv', 'a.xls', 'application/vnd.ms-excel'],
  ])('under %s refuses %s', (rule, filename, type) => {
    expect(mayBeAllowed([rule], filename, type)).toBe(false);
  });

  it('refuses nothing that the service takes', () => {
    const rules = [...new Set(ALL_NAMES.flatMap((name) => [name, name.replace(/\/.*/, '/*')])), '.png'];
    const extensions = 'gif html jpeg jpg mov mp3 mp4 pdf png txt webp zip csv heic webm ours'.split(' ');
    const wronglyRefused = extensions.flatMap((extension) => {
      const filename = `a.${extension}`;
      return ['', 'application/vnd.ms-excel', formatsOfName(filename)[0]?.type ?? ''].flatMap((type) =>
        rules
          .filter((rule) => !mayBeAllowed([rule], filename, type) && atCreate([[rule]], filename, type) !== 'refused')
          .map((rule) => `${filename} (${type}) under ${rule}`),
      );
    });
    expect(wronglyRefused).toEqual([]);
  });
});
