import type { Platform } from '../platform/platform.js';
import { UploadClient as WebUploadClient } from '../upload-client.js';
import { nodePlatform } from './platform.js';

export * from '../index.js';
export { type FileSource, fileSource } from './file-source.js';
export { fileStore } from './file-store.js';

/** The same client on node:http and node:crypto. In Node, `cdk-direct-uploads/client` resolves to this file. */
export class UploadClient<Kind extends string = string> extends WebUploadClient<Kind> {
  protected static override platform: Platform = nodePlatform;
}
