import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseMultipartForm } from '../../../lambda/protocols/form/parse-form.js';

async function parse(body, { type = 'multipart/form-data; boundary=bound', sizes = [body.length] } = {}) {
  async function* blocks() {
    for (let start = 0, index = 0; start < body.length; index++) {
      const size = sizes[index % sizes.length];
      yield Buffer.from(body.slice(start, start + size), 'latin1');
      start += size;
    }
  }
  const form = parseMultipartForm(type, blocks());
  const files = [];
  for await (const file of form.files) {
    let content = '';
    for await (const block of file.blocks) content += block.toString('latin1');
    files.push({ file, content });
  }
  return { fields: form.fields(), files: files.map(({ file, content }) => [file.filename(), content]) };
}

const part = (parameters, content, more = '') =>
  `--bound\r\nContent-Disposition: form-data; ${parameters}\r\n${more}\r\n${content}\r\n`;
const END = '--bound--\r\n';
const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
const content = fc.string({ unit: fc.constantFrom('\r', '\n', '\r\n', '-', '\r\n--', '\r\n--boun', 'x', '\xff') });

it('gives the same files wherever the blocks of the body end', async () => {
  const property = fc.asyncProperty(
    fc.array(content, { minLength: 1, maxLength: 3 }),
    sizes,
    async (contents, sizes) => {
      const body = contents.map((text, index) => part(`name=f; filename=${index}`, text)).join('');
      expect(await parse(body + part('name=a', 'b') + END, { sizes })).toEqual({
        files: contents.map((text, index) => [String(index), text]),
        fields: { a: 'b' },
      });
    },
  );
  await fc.assert(property, { numRuns: 300 });
});

it('refuses a form that is cut off anywhere before its last boundary', async () => {
  const body = `${part('name=a', 'b') + part('name=f; filename=a', 'abc')}--bound--`;
  for (let length = 0; length < body.length; length++) {
    await expect(parse(body.slice(0, length), { sizes: [7] }), String(length)).rejects.toThrow('cannot be read');
  }
});

it.each([
  ['filename="a;b=c.txt"', 'a;b=c.txt'],
  ['filename="C:\\photos\\a.jpg"', 'C:\\photos\\a.jpg'],
  ['filename="a \\"b\\".txt"', 'a "b".txt'],
  ['filename="a\\"; name="f"', 'a\\'],
  ['filename="a%22b 50%25.txt"', 'a"b 50%25.txt'],
  ['filename=citt\xc3\xa0', 'città'],
  ["filename=x; filename*=UTF-8''%C3%B6.txt", 'ö.txt'],
  ["filename*=iso-8859-1'de'%F6.txt", 'ö.txt'],
])('reads the name in %s', async (parameters, name) => {
  expect((await parse(part(parameters, '') + END)).files).toEqual([[name, '']]);
});

const LATIN_1 = part('name="f"; filename="caf\xe9.txt"', 'x') + part('name="gr\xfc\xdfe"', 'M\xfcller');
const READ = { files: [['café.txt', 'x']], fields: { grüße: 'Müller' } };

it('reads Latin-1 by the charset of the form, of a later _charset_ field or of the part', async () => {
  const type = 'multipart/form-data; charset=ISO-8859-1; boundary=bound';
  expect(await parse(LATIN_1 + END, { type })).toEqual(READ);
  expect(await parse(LATIN_1 + part('name=_charset_', 'windows-1252') + END)).toMatchObject(READ);
  expect(await parse(LATIN_1.replaceAll('"\r\n', '"\r\nContent-Type: text/plain; charset=latin1\r\n') + END)).toEqual(
    READ,
  );
  expect((await parse(part('name=a', 'citt\xc3\xa0') + END, { type })).fields).toEqual({ a: 'città' });
});

it.each([
  [part('filename="caf\xe9"', ''), "A file's name"],
  [part('name="caf\xe9"', ''), "A field's name"],
  [part('name=note', 'caf\xe9'), 'The field "note"'],
  [part('name=note', 'a', 'Content-Type: text/plain; charset=klingon\r\n'), '"klingon"'],
  [part('name=note', 'a'.repeat(40_000)), '8192 bytes'],
])('names the cause where text cannot be read (%#)', async (body, words) => {
  await expect(parse(body + END)).rejects.toThrow(words);
});
