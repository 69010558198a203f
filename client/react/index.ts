'use client';

export type { UploadTexts } from './texts.js';
export type { FileStatus, UploadFile, Uploads, UploadsOptions } from './types.js';
export { UploadDropzone, type UploadDropzoneProps } from './upload-dropzone.js';
export { useUploads } from './use-uploads.js';
