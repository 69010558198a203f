export type { Checksum, FileLimits, KindList, Metadata, Status, Upload, UploadPage, Usage } from '../protocol/wire.js';
export { UploadError, type UploadErrorCode } from './errors.js';
export type {
  ClientOptions,
  EndpointFunction,
  ListOptions,
  Progress,
  ReadyUpload,
  Receipt,
  SavedUpload,
  TokenFunction,
  UploadOptions,
  UploadSource,
  UploadStore,
  UploadTask,
} from './types.js';
export { UploadClient } from './upload-client.js';
