import type { UploadErrorCode } from '../index.js';

export const DEFAULT_TEXTS = {
  prompt: 'Choose files or drop them here',
  promptOne: 'Choose a file or drop it here',
  images: 'Images',
  videos: 'Videos',
  audio: 'Audio',
  minSize: 'at least {size}',
  maxSize: 'up to {size}',
  maxFiles: 'at most {count} files',
  waiting: 'Waiting',
  uploading: 'Uploading',
  paused: 'Paused',
  verifying: 'Verifying',
  ready: 'Ready',
  progress: '{done} of {size}',
  timeLeft: '{time} left',
  summary: '{ready} of {count} ready',
  failures: '{count} failed',
  showMore: 'Show more',
  pause: 'Pause {name}',
  resume: 'Resume {name}',
  retry: 'Retry {name}',
  remove: 'Remove {name}',
  tooLarge: 'Larger than {size}',
  tooSmall: 'Smaller than {size}',
  tooMany: 'The limit is {count}',
  wrongType: 'This type is not allowed',
  network: 'The connection failed',
  required: 'Add a file.',
  unfinished: 'Finish or remove the uploads first.',
};

/** Plain strings, so that a Server Component can pass them. Under an error's code, a text replaces its message. */
export type UploadTexts = typeof DEFAULT_TEXTS & Partial<Record<UploadErrorCode, string>>;

export function fillIn(text: string, values: Record<string, string | number>): string {
  return text.replace(/{(\w+)}/g, (placeholder, name: string) => `${values[name] ?? placeholder}`);
}
