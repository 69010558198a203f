import { BasePlugin, type Body, type Meta, type PluginOpts, type Uppy, type UppyFile } from '@uppy/core';
import { UploadError, wrapError } from '../errors.js';
import { ignore } from '../support/signals.js';
import type { ClientOptions, Progress, ReadyUpload, Receipt, TokenFunction, UploadTask } from '../types.js';
import { UploadClient } from '../upload-client.js';
import { describeFile, type KindOption, kindOf } from './describe-file.js';

export { UploadError } from '../errors.js';

export interface DirectUploadsOptions<Kind extends string = string> extends ClientOptions, PluginOpts {
  /** Which fields of `meta` become the upload's metadata. @default true, for all */
  allowedMetaFields?: string[] | boolean;
  /** Sends nothing if this user already has a file's bytes. @default false */
  deduplicate?: boolean;
  /** One of the stack's `kinds`, or a function that picks one for a file. @default the file's `meta.kind` */
  kind?: KindOption<Kind>;
}

/** The record in `response.body`. Name it as Uppy's second type argument. */
export type DirectUploadsBody = { [Field in keyof ReadyUpload]: ReadyUpload[Field] };

/** Golden Retriever lets go of a file's bytes once they are sent, and saves this with the rest of its state. */
type TrackedFile<M extends Meta, B extends Body> = UppyFile<M, B> & { directUploads?: Receipt };

interface Transfer {
  task: UploadTask;
  data: unknown;
  declared: string;
  running: boolean;
  failure?: string;
}

const locale = { strings: { verifying: 'Verifying…' } };

/** An uploader for Uppy 5 and 6. A file succeeds only once it is verified and at its permanent key. */
export class DirectUploads<M extends Meta = Meta, B extends Body = DirectUploadsBody> extends BasePlugin<
  DirectUploadsOptions,
  M,
  B
> {
  #client: UploadClient;
  /** By file id. A failed one stays, so that a retry carries on from it and a removal aborts it. */
  readonly #transfers = new Map<string, Transfer>();
  #installed = new AbortController();
  #wasResumable = false;

  constructor(uppy: Uppy<M, B>, options: DirectUploadsOptions) {
    super(uppy, options);
    this.id = this.opts.id ?? 'DirectUploads';
    this.type = 'uploader';
    this.#client = this.#connect(this.opts);
    this.defaultLocale = locale;
    this.i18nInit();
  }

  /** For `list`, `downloadUrl` and the like. */
  get client(): UploadClient {
    return this.#client;
  }

  /** A new token applies at once, and other options to the files that start afterwards. */
  override setOptions(options: Partial<DirectUploadsOptions>): void {
    const changed = Object.entries(options).filter(([name, value]) => value !== Reflect.get(this.opts, name));
    if (changed.some(([name]) => name !== 'token')) this.#client = this.#connect({ ...this.opts, ...options });
    super.setOptions(options);
  }

  override install(): void {
    this.#installed = new AbortController();
    this.#wasResumable = this.uppy.getState().capabilities.resumableUploads;
    this.#setResumable(true);
    this.uppy.addUploader(this.#upload);
    this.#listen('on');
  }

  override uninstall(): void {
    this.#listen('off');
    this.uppy.removeUploader(this.#upload);
    this.#setResumable(this.#wasResumable);
    this.#installed.abort();
    for (const id of this.#transfers.keys()) this.#cancel({ id });
  }

  #connect(options: DirectUploadsOptions): UploadClient {
    const token: TokenFunction = (request) => {
      // A token is never sent to an endpoint that it was not given for.
      const current = (this.opts.endpoint === options.endpoint ? this.opts : options).token;
      return typeof current === 'function' ? current(request) : current;
    };
    return new UploadClient({ ...options, token });
  }

  #listen(method: 'on' | 'off'): void {
    this.uppy[method]('file-removed', this.#cancel);
    this.uppy[method]('upload-pause', this.#followOne);
    this.uppy[method]('pause-all', this.#followAll);
    this.uppy[method]('resume-all', this.#followAll);
  }

  #setResumable(resumableUploads: boolean): void {
    this.uppy.setState({ capabilities: { ...this.uppy.getState().capabilities, resumableUploads } });
  }

  readonly #cancel = ({ id }: { id: string }): void => {
    this.#transfers.get(id)?.task.cancel();
    this.#transfers.delete(id);
  };

  /** Brings a transfer into line with the file's `isPaused`. */
  readonly #followOne = (changed: { id: string } | undefined): void => {
    const file = changed && this.uppy.getFile(changed.id);
    const transfer = file && this.#transfers.get(file.id);
    if (!file || !transfer) return;
    if (transfer.running) transfer.task[file.isPaused ? 'pause' : 'resume']();
    // Uppy's resumeAll wipes errors without retrying, which would count a failed file as a success.
    else if (!file.error) this.uppy.setFileState(file.id, { error: transfer.failure });
  };

  readonly #followAll = (): void => {
    for (const id of this.#transfers.keys()) this.#followOne({ id });
  };

  readonly #upload = async (ids: string[]): Promise<void> => {
    const files = ids.map((id) => this.uppy.getFile(id)).filter((file) => file && !file.error && !file.uploadURL);
    this.uppy.emit(
      'upload-start',
      files.filter((file) => !file.isRestored || !file.progress.uploadStarted),
    );
    await Promise.all(files.map(({ id }) => this.#uploadFile(id)));
  };

  /** Never rejects for the file's own failure, which would end the whole batch. */
  async #uploadFile(id: string): Promise<void> {
    const file = this.uppy.getFile(id);
    if (!file) return;
    const earlier = this.#transfers.get(id);
    // A second click on Retry.
    if (earlier?.running) return earlier.task.done.then(ignore, ignore);
    let record: ReadyUpload;
    try {
      record = await this.#send(file);
    } catch (error) {
      this.#fail(id, wrapError(error, 'unexpected', 'The upload failed'));
      return;
    }
    this.#transfers.delete(id);
    const current = this.uppy.getFile(id);
    if (!current) return;
    this.uppy.emit('upload-success', current, { status: 200, body: record as unknown as B, uploadURL: record.url });
  }

  #send(file: TrackedFile<M, B>): Promise<ReadyUpload> {
    const { id, data, directUploads: receipt } = file;
    if (file.isRemote) {
      throw new UploadError('invalid_request', 'Files from remote providers cannot be uploaded; choose a local file');
    }
    if (!data && receipt) return this.#client.complete(receipt, this.#installed.signal);
    if (!data) throw new UploadError('source_unreadable', 'The page no longer has this file; choose it again');

    const { allowedMetaFields, deduplicate, kind } = this.opts;
    const options = { ...describeFile(file, allowedMetaFields), deduplicate, kind: kindOf(file, kind) };
    const declared = JSON.stringify([this.opts.endpoint, options]);
    const failed = this.#transfers.get(id);
    let task = failed?.data === data && failed.declared === declared ? failed.task : undefined;
    if (task) {
      task.retry();
    } else {
      this.#cancel(file);
      task = this.#client.upload(data as Blob, { ...options, onProgress: (progress) => this.#show(id, progress) });
    }
    this.#transfers.set(id, { task, data, declared, running: true });
    this.#followOne(file);
    return task.done;
  }

  #show(id: string, { phase, bytesUploaded, bytesTotal = 0 }: Progress): void {
    const file = this.uppy.getFile(id);
    const transfer = this.#transfers.get(id);
    if (!file || !transfer) return;
    if (phase === 'uploading' && file.progress.uploadComplete) this.#markSent(id, undefined);
    // Each event copies the state of all files, which adds up with thousands of them.
    if (bytesUploaded !== file.progress.bytesUploaded) {
      const uploadStarted = file.progress.uploadStarted ?? Date.now();
      this.uppy.emit('upload-progress', file, { uploadStarted, bytesUploaded, bytesTotal });
    }
    if (phase !== 'verifying') return;
    this.#markSent(id, transfer.task.receipt);
    // A pause that came with the last byte could never be lifted: Uppy offers no button from here on.
    transfer.task.resume();
    this.uppy.emit('postprocess-progress', file, { mode: 'indeterminate', message: this.i18n('verifying') });
  }

  /** The Dashboard shows a processing message only for a file that is `uploadComplete`. */
  #markSent(id: string, receipt: Receipt | undefined): void {
    const { postprocess: _, ...progress } = this.uppy.getFile(id)?.progress ?? {};
    this.uppy.setFileState(id, {
      progress: { ...progress, uploadComplete: Boolean(receipt) },
      isPaused: false,
      ...(receipt && { directUploads: receipt }),
    } as Partial<UppyFile<M, B>>);
  }

  #fail(id: string, error: UploadError): void {
    const transfer = this.#transfers.get(id);
    // Removed, and perhaps added again since.
    if (!this.uppy.getFile(id) || (error.code === 'cancelled' && !this.#installed.signal.aborted)) return;
    if (transfer) Object.assign(transfer, { running: false, failure: error.message });
    this.#markSent(id, undefined);
    this.uppy.emit('upload-error', this.uppy.getFile(id), error, error.status ? { status: error.status } : undefined);
  }
}

export default DirectUploads;
