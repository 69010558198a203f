import { describe, expect, it } from 'vitest';
import { detectContent } from '../../../lambda/uploads/file-types/detect/detect-content.js';
import { budgetedReader, MAX_READ_BYTES, MAX_READS } from '../../../lambda/uploads/file-types/detect/file-reader.js';
import { FILES, join, noise, SAMPLES } from './samples.js';
import { judge } from './support.js';

const DOCX = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document';
const UNKNOWN = 'application/octet-stream';

describe('a file under a rule', () => {
  it.each(Object.keys(SAMPLES).filter((name) => /^csv (in|that|with)|^long csv|^empty/.test(name)))(
    '%s is a CSV',
    async (sample) => {
      expect(await judge('text/csv', 'a.csv', 'application/vnd.ms-excel', SAMPLES[sample])).toBe('text/csv');
    },
  );

  it.each([
    ['text/csv', 'a.csv', 'text/csv; charset=utf-8', 'csv', 'text/csv; charset=utf-8'],
    ['text/csv', 'a.csv', 'text/comma-separated-values', 'csv', 'text/csv'],
    ['.csv', 'a.csv', 'text/html', 'csv', 'text/csv'],
    ['text/plain', 'a.txt', undefined, 'note on PDF', 'text/plain'],
    ['text/plain', 'a.txt', undefined, 'html', 'text/plain'],
    ['text/*', 'a.md', undefined, 'csv', 'text/markdown'],
    ['.ts', 'a.ts', 'video/mp2t', 'script', 'text/plain'],
    ['application/json', 'a.json', 'text/plain', 'json', 'application/json'],
    ['text/xml', 'a.xml', 'text/xml', 'xml', 'text/xml'],
    ['.gpx', 'a.gpx', undefined, 'xml', 'application/gpx+xml'],
    ['image/*', 'a.svg', undefined, 'svg', 'image/svg+xml'],
    ['image/*', 'a.svg', undefined, 'svg with a long prolog', 'image/svg+xml'],
    ['image/*', 'a.svgz', undefined, 'svgz', 'image/svg+xml'],
    ['image/*', 'misnamed.png', 'image/png', 'image.jpg', 'image/jpeg'],
    ['.png,.jpg', 'misnamed.png', undefined, 'image.jpg', 'image/jpeg'],
    ['image/jpeg', 'converted.heic', 'image/jpeg', 'image.jpg', 'image/jpeg'],
    ['image/jpg', 'a.jpg', undefined, 'image.jpg', 'image/jpeg'],
    ['image/*', 'blob', UNKNOWN, 'image.heic', 'image/heic'],
    ['image/png', 'blob', 'image/*', 'animated.png', 'image/png'],
    ['image/*', 'a', 'image/x', 'image.png', 'image/png'],
    ['image/*', 'a.jpg', undefined, 'jpeg that is mostly text', 'image/jpeg'],
    ['.ico', 'favicon.ico', undefined, 'image.png', 'image/png'],
    ['image/*', 'a.nef', undefined, 'image.tif', 'image/x-nikon-nef'],
    ['image/* & .png', 'a.png', undefined, 'image.png', 'image/png'],
    ['video/*', 'a.mp4', undefined, 'long video', 'video/mp4'],
    ['audio/*', 'a.m4a', undefined, 'long recording', 'audio/mp4'],
    ['audio/mpeg', 'a.mp3', undefined, 'mp3 after padding', 'audio/mpeg'],
    ['audio/mpeg', 'a.mp3', undefined, 'mp3 cut inside a frame', 'audio/mpeg'],
    ['audio/mpeg', 'a.mp3', undefined, 'mp3 with a large cover', 'audio/mpeg'],
    ['application/pdf', 'a.pdf', undefined, 'pdf after a line end', 'application/pdf'],
    ['application/pdf', 'a.pdf', undefined, 'pdf after a warning', 'application/pdf'],
    ['.ai', 'a.ai', undefined, 'letter.pdf', 'application/illustrator'],
    ['application/vnd.rar', 'a.rar', 'application/vnd.rar', 'rar', 'application/vnd.rar'],
    ['application/x-rar-compressed', 'a.rar', 'application/x-compressed', 'rar', 'application/vnd.rar'],
    ['.docx', 'a.docx', undefined, 'docx with a large picture', DOCX],
    ['application/zip', 'a.zip', undefined, 'letter.docx', 'application/zip'],
    ['.kmz', 'a.kmz', undefined, 'archive.zip', 'application/vnd.google-earth.kmz'],
    ['.nii.gz', 'Brain.Nii.GZ', undefined, 'archive.tar.gz', 'application/gzip'],
    ['.ours', 'a.ours', undefined, 'noise', UNKNOWN],
    ['.fit', 'run.fit', undefined, 'noise', UNKNOWN],
    ['application/x-ours', 'a', 'application/x-ours', 'archive.zip', 'application/x-ours'],
    [UNKNOWN, 'a.png', UNKNOWN, 'exe', UNKNOWN],
  ])('%s takes %s (%s) holding %s, as %s', async (rules, filename, declared, sample, stored) => {
    expect(await judge(rules, filename, declared, SAMPLES[sample])).toBe(stored);
  });

  it.each([
    ...['image/jpg', 'image/x', 'image/svg+xml', 'image/x-foo+xml', 'image/*'].flatMap((declared) =>
      ['html', 'html around an svg', 'html after GIF89a', 'xml', 'noise', 'archive.zip', 'archive.tar.gz'].map(
        (sample) => ['image/*', 'a', declared, sample],
      ),
    ),
    ...[
      'noise',
      'zeros',
      'csv, then noise',
      'noise after a UTF-16 mark',
      'table.xls',
      'table.xlsx',
      'html',
      'script',
    ].map((sample) => ['text/csv', 'a.csv', 'application/vnd.ms-excel', sample]),
    ['image/*', 'a.png', undefined, 'svg'],
    ['image/*,text/plain', 'a.png', undefined, 'html'],
    ['image/png', 'a.png', undefined, 'image.jpg'],
    ['image/* & .png', 'a.png', undefined, 'image.jpg'],
    ['video/mp4', 'a.mp4', undefined, 'video.webm'],
    ['video/*', 'a.mp4', undefined, 'long recording'],
    ['audio/*', 'a.m4a', undefined, 'long video'],
    ['text/*', 'a', 'text/x', 'noise'],
    ['text/plain', 'a.txt', undefined, 'letter.pdf'],
    ['application/json', 'a.json', undefined, 'html'],
    ['application/xml', 'a.xml', undefined, 'csv'],
    ['application/pdf', 'a.pdf', undefined, 'note on PDF'],
    ['application/pdf', 'a.pdf', undefined, 'html around a pdf'],
    ['application/pdf', 'a.pdf', undefined, 'zip of a pdf'],
    ['application/*', 'a.pdf', undefined, 'noise'],
    ['.xlsx', 'a.xlsx', undefined, 'docx with a large picture'],
    ['.kmz', 'a.kmz', undefined, 'noise'],
    ['.ours', 'a.ours', undefined, 'exe'],
    ['.fit', 'run.fit', undefined, 'elf'],
    ['application/x-ours', 'a', 'application/x-ours', 'image.png'],
  ])('%s rejects %s (%s) holding %s', async (rules, filename, declared, sample) => {
    expect(await judge(rules, filename, declared, SAMPLES[sample])).toBe('rejected');
  });
});

describe('reading by ranges', () => {
  async function detect(bytes) {
    const lengths = [];
    const file = budgetedReader(bytes.length, async (start, end) => {
      lengths.push(end - start);
      return bytes.subarray(start, end);
    });
    return { ...(await detectContent(file)), reads: lengths.length, bytes: lengths.reduce((a, b) => a + b, 0) };
  }

  it('stops at the budget where a file leads on and on', async () => {
    const box = join([0, 1, 0, 0], 'free', Buffer.alloc(65_528));
    const found = await detect(join(FILES['video.mp4'].subarray(0, 32), ...Array(100).fill(box)));
    expect(found).toMatchObject({ reads: MAX_READS, types: expect.arrayContaining(['video/mp4']) });
    expect(found.bytes).toBeLessThanOrEqual(MAX_READ_BYTES);
  });

  it('gives a verdict on files that are cut off or damaged', async () => {
    for (const [name, bytes] of Object.entries(FILES)) {
      for (let round = 0; round < 12; round++) {
        const damaged = Buffer.from(round < 4 ? bytes.subarray(0, [5, 21, 90, 600][round]) : bytes);
        const dice = noise(128, name + round);
        for (let at = 0; round >= 4 && at < 128; at += 4) damaged[dice.readUInt32LE(at) % damaged.length] = dice[at];
        expect((await detect(damaged)).types, name).toBeInstanceOf(Array);
      }
    }
  });

  it('does not take a failure of the storage for a verdict', async () => {
    const bytes = FILES['directory-last.tif'];
    const file = budgetedReader(bytes.length, async (start, end) => {
      if (start > 0) throw new Error('S3 is down');
      return bytes.subarray(start, end);
    });
    await expect(detectContent(file)).rejects.toThrow('S3 is down');
  });
});
