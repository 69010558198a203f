// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns are of bytes

/** Formats that file-type does not know, or mistakes. Each pattern is for a file's head, read as Latin-1. */
export const SIGNATURES: [type: string, head: RegExp][] = [
  ['application/dicom', /^(.{128}DICM|[\x02\x08]\0[\0-\x18]\0([A-Z]{2}.\0|.\0\0\0))/s],
  ['application/pdf', /^[\s\xef\xbb\xbf]*%PDF-\d/],
  ['audio/amr', /^#!AMR(-WB)?\n/],
  ['audio/basic', /^\.snd\0/],
  ['audio/vnd.dts', /^\x7f\xfe\x80\x01/],
  ['audio/wav', /^(RF64|BW64|RIFX).{4}WAVE/s],
  ['audio/x-caf', /^caff\0\x01/],
  ['audio/x-tta', /^TTA1[\x01\x02]\0/],
  ['audio/x-w64', /^riff\x2e\x91\xcf\x11/],
  ['font/otf', /^OTTO\0/],
  ['font/ttf', /^true\0/],
  ['image/aces', /^\x76\x2f\x31\x01/],
  ['image/avif', /^.{4}ftypm(if|sf)1.{4}(.{4}){0,4}avi[fs]/s],
  ['image/bmp', /^[(l|]\0\0\0.{8}\x01\0[\x01\x04\x08\x10\x18\x20]\0/s],
  ['image/dpx', /^(SDPX|XPDS).{4}V\d/s],
  ['image/emf', /^\x01\0\0\0.{36} EMF/s],
  ['image/fits', /^SIMPLE {2}= {20}T/],
  ['image/qoi', /^qoif\0/],
  ['image/sgi', /^\x01\xda[\0\x01][\x01\x02]\0[\x01-\x03]/],
  ['image/tiff', /^(II\+\0|MM\0\+)/],
  ['image/vnd.djvu', /^AT&TFORM.{4}DJV/s],
  ['image/vnd.ms-dds', /^DDS \x7c\0\0\0/],
  ['image/vnd.radiance', /^#\?(RADIANCE|RGBE)\n/],
  ['image/wmf', /^(\xd7\xcd\xc6\x9a\0\0|[\x01\x02]\0\x09\0\0[\x01\x03])/],
  ['image/x-cmu-raster', /^\x59\xa6\x6a\x95/],
  ['image/x-jng', /^\x8bJNG\r\n/],
  ['image/x-olympus-orf', /^(IIR[OS]|MMOR)[\0\x08]\0\0/],
  ['image/x-panasonic-rw2', /^IIU\0[\x08\x18]\0\0\0/],
  ['image/x-pcx', /^\x0a[\0\x02-\x05][\0\x01][\x01\x02\x04\x08].{60}\0[\x01-\x04]/s],
  ['image/x-pict', /^.{522}\0\x11\x02\xff\x0c\0/s],
  ['image/x-portable-anymap', /^P([1-6]\s+(#[^\n]*\n\s*)*\d+\s+\d+\s|7\n(#[^\n]*\n)*WIDTH )/],
  ['image/x-raw-canon', /^II\x1a\0\0\0HEAPCCDR/],
  ['image/x-raw-minolta', /^\0MRM\0/],
  ['image/x-raw-sigma', /^FOVb.\0/s],
  // A TGA has no signature: these are the values that its header's fields can have.
  [
    'image/x-tga',
    /^.(\0[\x02\x03\x0a\x0b]\0{4}|\x01[\x01\x09].{4})[\0\x0f\x10\x18\x20].{8}[\x01\x08\x0f\x10\x18\x20]/s,
  ],
  ['video/h264', /^\0\0\0\x01(\x09.\0\0\0?\x01|[\x27\x47\x67][\x42\x4d\x58\x64\x6e\x7a\xf4])/s],
  ['video/h265', /^\0\0\0\x01(\x40\x01\x0c|\x46\x01)/],
  ['video/x-ivf', /^DKIF\0\0/],
  ['video/x-mng', /^\x8aMNG\r\n/],
  ['video/x-yuv4mpeg', /^YUV4MPEG2 W\d/],
];

/** PDF readers look for the header in the first kilobyte. The object after it tells it from a mention in a text. */
export function hasLatePdfHeader(head: string): boolean {
  const start = head.search(/%PDF-\d\.\d/);
  return start >= 0 && start <= 1024 && /\s\d+ \d+ obj\b/.test(head.slice(start, start + 1024));
}

/** A WBMP has no signature, but its width and height give its size exactly. */
export function isWbmp(head: string, size: number): boolean {
  const [header, ...sides] = /^\0\0([\x81-\xff]?[\0-\x7f])([\x81-\xff]?[\0-\x7f])/.exec(head) ?? [];
  const [width = 0, height = 0] = sides.map((side) =>
    [...side].reduce((value, digit) => value * 128 + (digit.charCodeAt(0) % 128), 0),
  );
  return header !== undefined && width * height > 0 && size === header.length + Math.ceil(width / 8) * height;
}
