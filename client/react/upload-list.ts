import { type Progress, type UploadClient, UploadError, type UploadTask } from '../index.js';
import type { Connection, KindLimits } from './connection.js';
import { findRefusal } from './limits.js';
import type { ChosenFile } from './read-transfer.js';
import { DEFAULT_TEXTS, fillIn } from './texts.js';
import type { FileStatus, UploadFile } from './types.js';

/** However many files report progress, React renders once in this time. */
const RENDER_INTERVAL_MS = 100;

/** The state behind `useUploads`, outside React so that a repeated render or effect cannot repeat an upload. */
export interface UploadList {
  getFiles(): readonly UploadFile[];
  /** Uploads run only while it is subscribed to: they pause on unmount, and go on if React mounts it again. */
  subscribe(listener: () => void): () => void;
  add(chosen: ChosenFile[], connection: Connection): void;
  clear(): void;
}

export function isUnfinished({ status }: UploadFile): boolean {
  return status !== 'ready' && status !== 'failed';
}

function isSameFile(a: ChosenFile, b: ChosenFile): boolean {
  return a.name === b.name && a.file.size === b.file.size && a.file.lastModified === b.file.lastModified;
}

/** Only a file that the service would remove anyway: any other may be in use by the application. */
async function deleteIfUnclaimed(client: UploadClient, id: string): Promise<void> {
  if ((await client.get(id)).expiresAt) await client.deleteFile(id);
}

export function createUploadList(): UploadList {
  const files = new Map<number, UploadFile>();
  /** The files that have passed the limits and not failed since. They count towards `maxFiles`. */
  const running = new Map<number, UploadTask>();
  let snapshot: readonly UploadFile[] = [];
  let listener: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let callbacks: (() => void)[] = [];
  let lastKey = 0;

  function publish(): void {
    clearTimeout(timer);
    timer = undefined;
    snapshot = [...files.values()];
    listener?.();
    // After React's own microtask, so that `onReady` finds the id in the form.
    for (const callback of callbacks) queueMicrotask(callback);
    callbacks = [];
  }

  /** For what the user did: as good as at once, but once for a loop over all files. */
  function publishNext(): void {
    clearTimeout(timer);
    timer = setTimeout(publish);
  }

  function pauseOrResume(key: number): void {
    running.get(key)?.[listener && files.get(key)?.status !== 'paused' ? 'resume' : 'pause']();
  }

  /** `firstKey` is the first key of the files that were added together with this one. */
  function addFile({ file, name, error: readError }: ChosenFile, connection: Connection, firstKey: number): void {
    const key = ++lastKey;
    const { kind, metadata, maxFiles = Infinity, limits } = connection.options;
    const texts = { ...DEFAULT_TEXTS, ...connection.options.texts };
    let task: UploadTask | undefined;

    function update(change: Partial<UploadFile>): UploadFile | undefined {
      const current = files.get(key);
      if (current) files.set(key, { ...current, ...change });
      timer ??= setTimeout(publish, RENDER_INTERVAL_MS);
      return files.get(key);
    }

    function changeStatus(from: FileStatus[], status: FileStatus): boolean {
      if (!from.includes(files.get(key)?.status as FileStatus)) return false;
      update({ status, error: undefined });
      pauseOrResume(key);
      publishNext();
      return true;
    }

    function onProgress(progress: Progress): void {
      const { phase, percent = 0 } = progress;
      const { status } = files.get(key) ?? {};
      if (status === 'ready' || status === 'failed') return;
      update({ progress, percent, status: status === 'paused' && phase === 'uploading' ? status : phase });
      // A pause that came with the last byte is void.
      if (phase === 'verifying') task?.resume();
    }

    function admit(kindLimits: KindLimits): void {
      const refusal = readError ?? findRefusal(file, { ...(!kindLimits.hasPolicy && kindLimits), ...limits }, texts);
      if (refusal) throw refusal;
      if (maxFiles === 1) for (const other of files.values()) if (other.key < firstKey) other.cancel();
      if (running.size >= maxFiles) throw new UploadError('forbidden', fillIn(texts.tooMany, { count: maxFiles }));
    }

    async function send(): Promise<void> {
      try {
        const kindLimits = await connection.loadLimits();
        // A task for each file: reading `size` blocks on the disk, and a thousand in a row would freeze the page.
        await new Promise((resolve) => setTimeout(resolve));
        if (!files.has(key)) return;
        admit(kindLimits);
        task?.retry();
        task ??= connection.getClient().upload(file, {
          kind,
          metadata: name === file.name ? metadata : { relativePath: name, ...metadata },
          onProgress,
        });
        running.set(key, task);
        pauseOrResume(key);
        const upload = await task.done;
        const ready = update({ status: 'ready', percent: 100, upload });
        if (ready) callbacks.push(() => connection.options.onReady?.(upload, ready));
      } catch (caught) {
        const error = caught as UploadError;
        running.delete(key);
        const failed = update({ status: 'failed', error });
        if (failed) callbacks.push(() => connection.options.onError?.(error, failed));
      }
    }

    files.set(key, {
      key,
      file,
      name,
      status: 'waiting',
      percent: 0,
      pause: () => changeStatus(['waiting', 'uploading'], 'paused'),
      resume: () => changeStatus(['paused'], 'waiting'),
      retry: () => changeStatus(['failed'], 'waiting') && send(),
      cancel() {
        const upload = files.get(key)?.upload;
        if (upload?.expiresAt) deleteIfUnclaimed(connection.getClient(), upload.id).catch(() => {});
        task?.cancel();
        files.delete(key);
        running.delete(key);
        publishNext();
      },
    });
    send();
  }

  return {
    getFiles: () => snapshot,
    subscribe(subscriber) {
      function setListener(next?: () => void): void {
        listener = next;
        for (const key of running.keys()) pauseOrResume(key);
      }
      setListener(subscriber);
      return () => setListener();
    },
    add(chosen, connection) {
      const listed = [...files.values()];
      const firstKey = lastKey + 1;
      for (const one of chosen) {
        const same = listed.find((other) => isSameFile(one, other));
        // Not cancelled, since the new upload resumes from what the failed one stored.
        if (same?.error) files.delete(same.key);
        if (!same || same.error) addFile(one, connection, firstKey);
      }
      publish();
    },
    clear() {
      for (const file of files.values()) if (!file.upload) file.cancel();
      files.clear();
      running.clear();
      publish();
    },
  };
}
