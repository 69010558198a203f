import { BLOCK_BYTES, type FileReader, readExactly, Unreadable } from './file-reader.js';

// MP4, Matroska, Ogg and ASF each hold video or sound alone, and only their tracks say which.

const MAX_BOXES = 1000;

interface Span {
  start: number;
  end: number;
}

/** The contents of the MP4 boxes that `path` leads to. */
async function* findBoxes(file: FileReader, { start, end }: Span, [name, ...below]: string[]): AsyncGenerator<Span> {
  for (let at = start, count = 0; at + 8 <= end; count++) {
    const header = await readExactly(file, at, 8);
    const isLarge = header.readUInt32BE() === 1;
    const size = isLarge
      ? Number((await readExactly(file, at + 8, 8)).readBigUInt64BE())
      : header.readUInt32BE() || end - at;
    if (size < 8 || count === MAX_BOXES) throw new Unreadable();
    if (header.toString('latin1', 4) === name) {
      const content = { start: at + (isLarge ? 16 : 8), end: at + size };
      yield* below.length > 0 ? findBoxes(file, content, below) : [content];
      // What follows may be thousands of fragments.
      if (name === 'moov') return;
    }
    at += size;
  }
}

async function mp4HasVideo(file: FileReader): Promise<boolean> {
  let hasSound = false;
  for await (const { start } of findBoxes(file, { start: 0, end: file.size }, ['moov', 'trak', 'mdia', 'hdlr'])) {
    const handler = (await readExactly(file, start + 8, 4)).toString('latin1');
    if (handler === 'vide') return true;
    hasSound ||= handler === 'soun';
  }
  if (!hasSound) throw new Unreadable();
  return false;
}

/** For containers that name their tracks' codecs near the start. */
function headHasVideo(video: RegExp, sound: RegExp): (file: FileReader) => Promise<boolean> {
  return async (file) => {
    const head = (await file.read(0, BLOCK_BYTES)).toString('latin1');
    if (!video.test(head) && !sound.test(head)) throw new Unreadable();
    return video.test(head);
  };
}

interface MediaContainer {
  /** What file-type calls its files. */
  found: RegExp;
  hasVideo(file: FileReader): Promise<boolean>;
  video: string;
  sound: string[];
}

export const MEDIA_CONTAINERS: MediaContainer[] = [
  {
    // An audiobook's chapter pictures are a video track, so a file that is branded as audio is taken at its word.
    found: /^video\/(mp4|quicktime|x-m4v|3gpp2?)$/,
    hasVideo: mp4HasVideo,
    video: 'video/mp4',
    sound: ['audio/mp4', 'audio/3gpp'],
  },
  {
    found: /^video\/(webm|matroska)$/,
    hasVideo: headHasVideo(/\x86[\x83-\xa0]V_[A-Z]/, /\x86[\x83-\xa0]A_[A-Z]/),
    video: 'video/x-matroska',
    sound: ['audio/webm', 'audio/x-matroska'],
  },
  {
    found: /\/ogg$/,
    hasVideo: headHasVideo(/\x80theora|OVP80|video\0{3}/, /vorbis|OpusHead|FLAC|Speex {3}/),
    video: 'video/ogg',
    sound: ['audio/ogg'],
  },
  {
    // The first bytes of the GUIDs for a video stream and an audio stream.
    found: /ms-asf$/,
    hasVideo: headHasVideo(/\xc0\xef.\xbc\x4d\x5b\xcf/s, /\x40\x9e\x69\xf8\x4d\x5b\xcf/),
    video: 'video/x-ms-wmv',
    sound: ['audio/x-ms-wma'],
  },
];
