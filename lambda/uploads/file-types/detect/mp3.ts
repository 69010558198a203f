import { BLOCK_BYTES, type FileReader } from './file-reader.js';

const MPEG1_KBPS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBPS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MPEG1_HERTZ = [44_100, 48_000, 32_000];
/** By the header's version: MPEG 2.5, none, MPEG 2 and MPEG 1. */
const HERTZ_DIVISORS = [4, 0, 2, 1];
/** One header in a few thousand bytes is chance. This many in a row are not. */
const FRAMES_IN_A_ROW = 4;

/** The length of the layer III frame that begins here, or 0. */
function frameLength(bytes: Buffer, at: number): number {
  if (at + 4 > bytes.length || (bytes.readUInt16BE(at) & 0xffe6) !== 0xffe2) return 0;
  const header = bytes.readUInt32BE(at);
  const divisor = HERTZ_DIVISORS[(header >> 19) & 3];
  const kbps = (divisor === 1 ? MPEG1_KBPS : MPEG2_KBPS)[(header >> 12) & 15];
  const hertz = MPEG1_HERTZ[(header >> 10) & 3];
  if (!divisor || !kbps || !hertz) return 0;
  return Math.floor(((divisor === 1 ? 144_000 : 72_000) * kbps * divisor) / hertz) + ((header >> 9) & 1);
}

function beginsFrames(bytes: Buffer, at: number, frames: number): boolean {
  const length = frameLength(bytes, at);
  return length > 0 && (frames === 1 || beginsFrames(bytes, at + length, frames - 1));
}

/** Players look for the first frame: it may follow padding, or the rest of a frame where a recording was cut. */
export async function hasMp3Frames(file: FileReader): Promise<boolean> {
  const tag = await file.read(0, 10);
  const hasTag = tag.toString('latin1', 0, 3) === 'ID3';
  const start = hasTag ? 10 + tag.subarray(6).reduce((size, byte) => size * 128 + (byte % 128), 0) : 0;
  const bytes = await file.read(start, BLOCK_BYTES);
  return bytes.some((byte, at) => byte === 0xff && beginsFrames(bytes, at, FRAMES_IN_A_ROW));
}
