import type { FileLimits } from '../../protocol/wire.js';
import type { ClientOptions, Metadata, Progress, ReadyUpload, UploadClient, UploadError } from '../index.js';
import type { UploadTexts } from './texts.js';

export type FileStatus = 'waiting' | 'uploading' | 'paused' | 'verifying' | 'ready' | 'failed';

/** One file of the list. A change gives a new object and leaves the other files alone, so rows can be memoised. */
export interface UploadFile<Kind extends string = string> {
  /** For React's `key`. The service's id is `upload.id`. */
  readonly key: number;
  readonly file: File;
  /** Its path, if it came in a folder. */
  readonly name: string;
  readonly status: FileStatus;
  /** From 0 to 100. */
  readonly percent: number;
  /** Missing until the file has passed the limits and its turn has come. */
  readonly progress?: Progress;
  /** Once failed. */
  readonly error?: UploadError;
  /** Once ready. */
  readonly upload?: ReadyUpload<Kind>;
  pause(): void;
  resume(): void;
  /** After a failure, carries on from what is stored. */
  retry(): void;
  /** Takes it off the list and aborts it. A ready file is deleted only if it is waiting for a claim. */
  cancel(): void;
}

interface FileOptions<Kind extends string> {
  kind?: NoInfer<Kind>;
  metadata?: Metadata;
  /** With 1, a new file replaces the one before. @default no limit */
  maxFiles?: number;
  /** Laid over the kind's limits, for the check in the browser only. */
  limits?: Partial<FileLimits>;
  texts?: Partial<UploadTexts>;
  onReady?: (upload: ReadyUpload<Kind>, file: UploadFile<Kind>) => void;
  /** Not called for a cancelled file. */
  onError?: (error: UploadError, file: UploadFile<Kind>) => void;
}

/** With the options of a client, or with a client. Neither needs to be memoised. */
export type UploadsOptions<Kind extends string = string> = FileOptions<Kind> &
  (
    | (ClientOptions & { client?: undefined })
    | ({ client: UploadClient<Kind> } & { [Name in keyof ClientOptions]?: undefined })
  );

export interface Uploads<Kind extends string = string> {
  files: readonly UploadFile<Kind>[];
  /** The kind's limits, once the service has told them. */
  limits: Partial<FileLimits>;
  readyIds: string[];
  /** Whether any file is neither ready nor failed. */
  isUploading: boolean;
  /** Takes an input's `files`, or the `DataTransfer` of a drop or a paste, with its folders. */
  add(files: Iterable<File> | DataTransfer | null): void;
  /** Opens the connections ahead of the first file. Call it when a picker opens or a drag begins. */
  warmUp(): void;
  /** Empties the list. Unfinished uploads are aborted, and ready files are kept. */
  clear(): void;
}
