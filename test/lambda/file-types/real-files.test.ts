import { describe, expect, it } from 'vitest';
import { FILES, SAMPLES } from './samples.js';
import { judge } from './support.js';

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const DOCX = `${OFFICE}.wordprocessingml.document`;

/** Each real file's type, then other labels that browsers, phones and libraries give it. */
const TYPES = {
  'animated.png': 'image/png image/apng',
  'big.tif': 'image/tiff',
  'directory-last.tif': 'image/tiff',
  'image.avif': 'image/avif',
  'image.bmp': 'image/bmp image/x-ms-bmp image/x-bmp',
  'image.dds': 'image/vnd.ms-dds image/x-dds',
  'image.gif': 'image/gif',
  'image.hdr': 'image/vnd.radiance image/x-hdr',
  'image.heic': 'image/heic image/heif',
  'image.ico': 'image/vnd.microsoft.icon image/x-icon image/ico',
  'image.jp2': 'image/jp2',
  'image.jpg': 'image/jpeg image/jpg image/pjpeg',
  'image.pbm': 'image/x-portable-bitmap',
  'image.pcx': 'image/vnd.zbrush.pcx image/x-pcx image/pcx',
  'image.png': 'image/png image/x-png',
  'image.ppm': 'image/x-portable-pixmap',
  'image.psd': 'image/vnd.adobe.photoshop image/x-photoshop application/x-photoshop image/psd',
  'image.sgi': 'image/sgi image/x-sgi',
  'image.tga': 'image/x-tga image/targa image/tga',
  'image.tif': 'image/tiff image/tif',
  'image.wbmp': 'image/vnd.wap.wbmp',
  'image.webp': 'image/webp',
  'image.xpm': 'image/x-xpixmap',
  'fragments.mp4': 'video/mp4',
  'video.3gp': 'video/3gpp video/3gp',
  'video.avi': 'video/x-msvideo video/avi video/vnd.avi',
  'video.flv': 'video/x-flv',
  'video.m4v': 'video/x-m4v video/mp4',
  'video.mkv': 'video/x-matroska video/matroska video/mkv',
  'video.mov': 'video/quicktime video/mov',
  'video.mp4': 'video/mp4 application/mp4',
  'video.mpg': 'video/mpeg video/mpg',
  'video.ogv': 'video/ogg application/ogg',
  'video.m2t': 'video/mp2t video/vnd.dlna.mpeg-tts video/mp2ts',
  'video.webm': 'video/webm video/webm;codecs=vp9,opus',
  'video.wmv': 'video/x-ms-wmv',
  'android.m4a': 'audio/mp4 audio/mpeg audio/aac',
  'rf64.wav': 'audio/wav',
  'sound.3gp': 'audio/3gpp video/3gpp',
  'sound.aac': 'audio/aac audio/x-aac audio/vnd.dlna.adts audio/aac-adts',
  'sound.aiff': 'audio/aiff audio/x-aiff',
  'sound.au': 'audio/basic',
  'sound.caf': 'audio/x-caf',
  'sound.flac': 'audio/flac audio/x-flac',
  'sound.m4a': 'audio/mp4 audio/x-m4a audio/m4a',
  'sound.mka': 'audio/x-matroska',
  'sound.mp3': 'audio/mpeg audio/mp3 audio/x-mpeg',
  'sound.ogg': 'audio/ogg video/ogg application/ogg',
  'sound.opus': 'audio/ogg audio/opus',
  'sound.wav': 'audio/wav audio/x-wav audio/wave audio/vnd.wave',
  'sound.webm': 'audio/webm video/webm audio/webm;codecs=opus',
  'sound.wma': 'audio/x-ms-wma',
  'letter.doc': 'application/msword',
  'letter.docm': 'application/vnd.ms-word.document.macroenabled.12 application/vnd.ms-word.document.macroEnabled.12',
  'letter.docx': `${DOCX} application/msword application/zip application/wps-office.docx`,
  'letter.dotx': `${OFFICE}.wordprocessingml.template`,
  'letter.odt': 'application/vnd.oasis.opendocument.text',
  'letter.pdf': 'application/pdf application/x-pdf',
  'letter.rtf': 'application/rtf text/rtf application/msword',
  'password.docx': DOCX,
  'slides.odp': 'application/vnd.oasis.opendocument.presentation',
  'slides.pptx': `${OFFICE}.presentationml.presentation application/vnd.ms-powerpoint`,
  'table.ods': 'application/vnd.oasis.opendocument.spreadsheet',
  'table.xls': 'application/vnd.ms-excel application/x-msexcel',
  'table.xlsx': `${OFFICE}.spreadsheetml.sheet application/vnd.ms-excel`,
  'archive.7z': 'application/x-7z-compressed application/x-compressed',
  'archive.password.zip': 'application/zip',
  'archive.tar': 'application/x-tar',
  'archive.tar.bz2': 'application/x-bzip2 application/x-bzip',
  'archive.tar.gz': 'application/gzip application/x-gzip application/x-compressed-tar',
  'archive.tar.xz': 'application/x-xz',
  'archive.zip': 'application/zip application/x-zip-compressed',
};

const typeOf = (name) => TYPES[name].split(' ')[0];
const extensionOf = (name) => name.slice(name.lastIndexOf('.'));
const wildcardOf = (name) => typeOf(name).replace(/\/.*/, '/*');
const isRefusal = (outcome) => outcome === 'refused' || outcome === 'rejected';

describe.each(Object.keys(FILES))('%s', (name) => {
  const type = typeOf(name);

  it('passes its type, its family and its extension, under every label', async () => {
    const failures = [];
    for (const label of [undefined, 'application/octet-stream', '*/*', 'text/plain', ...TYPES[name].split(' ')]) {
      for (const rule of [type, wildcardOf(name), extensionOf(name)]) {
        const outcome = await judge(rule, name, label, FILES[name]);
        if (isRefusal(outcome) || outcome === 'text/plain') failures.push(`${label} under ${rule}: ${outcome}`);
      }
    }
    expect(failures).toEqual([]);
    expect(await judge(type, name, undefined, FILES[name])).toBe(type);
  });

  it('cannot be stood in for by a page, a program, noise or nothing', async () => {
    const passed = [];
    for (const sample of ['html', 'script', 'exe', 'elf', 'noise', 'zeros', 'empty']) {
      // `.hdr` also names other things.
      const extensions = name.endsWith('.hdr') ? [] : [extensionOf(name)];
      const families = type.startsWith('application/') ? [] : [wildcardOf(name)];
      for (const rule of [type, ...families, ...extensions]) {
        if (!isRefusal(await judge(rule, name, type, SAMPLES[sample]))) passed.push(`${sample} under ${rule}`);
      }
    }
    expect(passed).toEqual([]);
  });

  it('passes no other family of media, whatever it is called', async () => {
    for (const other of ['image.png', 'sound.m4a', 'sound.webm', 'video.mp4', 'video.ogv']) {
      if (wildcardOf(other) === wildcardOf(name)) continue;
      expect(await judge(wildcardOf(other), other, typeOf(other), FILES[name]), other).toBe('rejected');
    }
  });
});

it('takes no document for another', async () => {
  const documents = Object.keys(FILES).filter((name) => /^(letter|slides|table|archive\.zip)/.test(name));
  const passed = [];
  for (const name of documents.filter((document) => document !== 'archive.zip')) {
    for (const other of documents.filter((document) => document !== name)) {
      if (!isRefusal(await judge(extensionOf(name), name, typeOf(name), FILES[other])))
        passed.push(`${other} as ${name}`);
    }
  }
  // Many programs save RTF as `.doc`, and Word opens it.
  expect(passed).toEqual(['letter.rtf as letter.doc']);
});
