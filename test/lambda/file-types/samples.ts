import { crc32, gzipSync } from 'node:zlib';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const padded = (start) => Buffer.concat([start, Buffer.alloc(600)]);

/** The entries of a zip file, stored without compression. */
function zip(files) {
  return Buffer.concat(
    Object.entries(files).flatMap(([name, text]) => {
      const header = Buffer.alloc(30);
      header.write('PK\x03\x04\x14');
      header.writeUInt32LE(crc32(text), 14);
      header.writeUInt32LE(text.length, 18);
      header.writeUInt32LE(text.length, 22);
      header.writeUInt16LE(name.length, 26);
      return [header, Buffer.from(name + text)];
    }),
  );
}

const office = (type) =>
  zip({
    '[Content_Types].xml': `<Types><Override ContentType="application/vnd.openxmlformats-officedocument.${type}.main+xml"/></Types>`,
  });

/** How files of each format begin. */
export const SAMPLES = {
  png: padded(hex('89504e47 0d0a1a0a 0000000d 49484452 00000001 00000001 08060000 001f15c489 0000000a 49444154')),
  jpeg: padded(hex('ffd8ffe0 0010 4a464946 00')),
  pdf: Buffer.from('%PDF-1.7\n1 0 obj\n<< /Type /Catalog >>\nendobj\n'),
  svg: Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>'),
  svgWithProlog: Buffer.from('<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>'),
  csv: Buffer.from('name,size\r\ncittà,3\r\n'),
  csvLikeExe: Buffer.from('MZ,Mozambique\nNA,Namibia\n'),
  csvLikeBitmap: Buffer.from('BMI,age\n22,40\n'),
  utf16: Buffer.from('\uFEFFname\tsize\r\n', 'utf16le'),
  latin1: Buffer.from('città;3\n', 'latin1'),
  docx: office('wordprocessingml.document'),
  xlsx: office('spreadsheetml.sheet'),
  zip: zip({ 'a.txt': 'a' }),
  doc: padded(hex('d0cf11e0 a1b11ae1')),
  gzip: gzipSync('scan'),
  mp4: padded(hex('00000018 66747970 69736f6d 00000200 69736f6d')),
  exe: padded(hex('4d5a9000 03000000 04000000 ffff0000')),
  elf: padded(hex('7f454c46 02010100')),
  script: Buffer.from('#!/bin/sh\necho hello\n'),
  html: Buffer.from('<!doctype html><script>alert(1)</script>'),
  empty: Buffer.alloc(0),
};
