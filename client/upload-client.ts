import type { KindList, Upload, UploadPage, Usage } from '../protocol/wire.js';
import { uploadPath } from './api.js';
import { ignore } from './async.js';
import { bookmarkAt } from './bookmark.js';
import { createEngine, type Engine } from './engine.js';
import { UploadError } from './errors.js';
import { complete, untilReady } from './finish.js';
import { planUpload } from './plan.js';
import { type Platform, webPlatform } from './platform.js';
import { readSettings } from './settings.js';
import { startTask } from './task.js';
import type {
  ClientOptions,
  ListOptions,
  ReadyUpload,
  Receipt,
  UploadOptions,
  UploadSource,
  UploadTask,
} from './types.js';

/** `Kind` is the application's union of kind names. */
export class UploadClient<Kind extends string = string> {
  protected static platform: Platform = webPlatform;
  readonly #engine: Engine;

  /** Throws an `UploadError` for a bad option. */
  constructor(options: ClientOptions) {
    this.#engine = createEngine(readSettings(options), new.target.platform);
  }

  /** Starts an upload, or resumes a saved one of the same file. Throws an `UploadError` for a bad argument. */
  upload(source: UploadSource, options: UploadOptions<Kind> = {}): UploadTask<Kind> {
    return startTask(planUpload(this.#engine, source, options), options.signal) as UploadTask<Kind>;
  }

  async get(id: string): Promise<Upload<Kind>> {
    return this.#engine.api.call('GET', uploadPath(id));
  }

  /** One page of the user's uploads, newest first. */
  async list(options: ListOptions<Kind> = {}): Promise<UploadPage<Kind>> {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    return this.#engine.api.call('GET', `/uploads${given.length ? '?' : ''}${new URLSearchParams(given)}`);
  }

  /** A fresh URL for a ready file. */
  async downloadUrl(id: string): Promise<string> {
    const { url, status } = await this.get(id);
    if (!url) throw new UploadError('wrong_state', `The upload is ${status}, so there is no file to download`);
    return url;
  }

  async deleteFile(id: string): Promise<void> {
    await this.#engine.api.call('DELETE', uploadPath(id, '/file'));
  }

  /** Finishes an upload whose bytes are all sent, and waits until it is ready. */
  async complete({ id, checksum, storeKey }: Receipt, signal?: AbortSignal): Promise<ReadyUpload<Kind>> {
    const { api, store } = this.#engine;
    const upload = await untilReady(api, await complete(api, id, { checksum }, signal), signal);
    if (store && storeKey) await bookmarkAt(store, storeKey).drop(id);
    return upload as ReadyUpload<Kind>;
  }

  /** Gives up an unfinished upload by its id, such as one from `list`. */
  async abort(id: string): Promise<void> {
    await this.#engine.api.call('DELETE', uploadPath(id));
  }

  /** Keeps a file that `unclaimedExpiry` would otherwise remove. */
  async claim(id: string): Promise<Upload<Kind>> {
    return this.#engine.api.call('POST', uploadPath(id, '/claim'));
  }

  /** What may be uploaded: the limits of each kind, or of the stack. */
  async kinds(): Promise<KindList<Kind>> {
    return this.#engine.api.call('GET', '/kinds');
  }

  /** Opens the connections that an upload will need. Call it when a file picker opens. */
  warmUp(): void {
    this.kinds().catch(ignore);
  }

  async usage(): Promise<Usage> {
    return this.#engine.api.call('GET', '/usage');
  }
}
