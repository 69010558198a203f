import type { KindList, Upload, UploadPage, Usage } from '../protocol/wire.js';
import { uploadPath } from './api/api.js';
import { complete, waitUntilReady } from './api/wait-until-ready.js';
import { UploadError } from './errors.js';
import { createShared, type Shared } from './job/shared.js';
import type { Platform } from './platform/platform.js';
import { webPlatform } from './platform/web.js';
import { resumeEntryAt } from './resume/resume-entry.js';
import { readSettings } from './support/settings.js';
import type {
  ClientOptions,
  ListOptions,
  ReadyUpload,
  Receipt,
  UploadOptions,
  UploadSource,
  UploadTask,
} from './types.js';
import { createJob } from './upload/create-job.js';
import { startTask } from './upload/task.js';

/** `Kind` is the application's union of kind names. */
export class UploadClient<Kind extends string = string> {
  protected static platform: Platform = webPlatform;
  readonly #shared: Shared;

  /** Throws an `UploadError` for a bad option. */
  constructor(options: ClientOptions) {
    this.#shared = createShared(readSettings(options), new.target.platform);
  }

  /** Starts an upload, or resumes a saved one of the same file. Throws an `UploadError` for a bad argument. */
  upload(source: UploadSource, options: UploadOptions<Kind> = {}): UploadTask<Kind> {
    return startTask(createJob(this.#shared, source, options), options.signal) as UploadTask<Kind>;
  }

  async get(id: string): Promise<Upload<Kind>> {
    return this.#shared.api.call('GET', uploadPath(id));
  }

  /** One page of the user's uploads, newest first. */
  async list(options: ListOptions<Kind> = {}): Promise<UploadPage<Kind>> {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    return this.#shared.api.call('GET', `/uploads?${new URLSearchParams(given)}`);
  }

  /** A fresh URL for a ready file. */
  async downloadUrl(id: string): Promise<string> {
    const { url, status } = await this.get(id);
    if (!url) throw new UploadError('wrong_state', `The upload is ${status}`);
    return url;
  }

  async deleteFile(id: string): Promise<void> {
    await this.#shared.api.call('DELETE', uploadPath(id, '/file'));
  }

  /** Finishes an upload whose bytes are all sent, and waits until it is ready. */
  async complete({ id, checksum, storeKey }: Receipt, signal?: AbortSignal): Promise<ReadyUpload<Kind>> {
    const { api, store } = this.#shared;
    const upload = await waitUntilReady(api, await complete(api, id, { checksum }, signal), signal);
    if (store && storeKey) await resumeEntryAt(store, storeKey).drop(id);
    return upload as ReadyUpload<Kind>;
  }

  /** Gives up an unfinished upload by its id, such as one from `list`. */
  async abort(id: string): Promise<void> {
    await this.#shared.api.call('DELETE', uploadPath(id));
  }

  /** Keeps a file that `unclaimedExpiry` would otherwise remove. */
  async claim(id: string): Promise<Upload<Kind>> {
    return this.#shared.api.call('POST', uploadPath(id, '/claim'));
  }

  /** What may be uploaded: the limits of each kind, or of the stack. */
  async kinds(): Promise<KindList<Kind>> {
    return this.#shared.api.call('GET', '/kinds');
  }

  /** Opens the connections that an upload will need. Call it when a file picker opens. */
  warmUp(): void {
    const { creates, completes } = this.#shared;
    creates.warmUp();
    completes.warmUp();
  }

  async usage(): Promise<Usage> {
    return this.#shared.api.call('GET', '/usage');
  }
}
