import type { CreatedUpload, Upload } from '../../protocol/wire.js';
import { type Api, createApi } from '../api/api.js';
import type { Host } from '../api/attempts.js';
import { type Batcher, createBatcher } from '../api/batcher.js';
import type { Platform } from '../platform/platform.js';
import { defaultStore } from '../resume/default-store.js';
import { shareConnections, type UseConnection } from '../scheduling/connections.js';
import { createScheduler, type Scheduler } from '../scheduling/scheduler.js';
import { DEFAULT_CONCURRENCY } from '../support/tuning.js';
import type { ClientOptions, UploadStore } from '../types.js';

/** What the uploads of one client share. */
export interface Shared {
  settings: ClientOptions;
  platform: Platform;
  scheduler: Scheduler;
  api: Api;
  bucket: Host;
  useConnection: UseConnection;
  store: UploadStore | false;
  creates: Batcher<CreatedUpload>;
  completes: Batcher<Upload>;
}

export function createShared(settings: ClientOptions, platform: Platform): Shared {
  const scheduler = createScheduler(settings.concurrency ?? DEFAULT_CONCURRENCY);
  const api = createApi(settings, scheduler);
  return {
    settings,
    platform,
    scheduler,
    api,
    bucket: { name: 'the bucket' },
    useConnection: shareConnections(scheduler, settings.concurrency),
    store: settings.store ?? defaultStore(),
    creates: createBatcher(api, '/batch/create'),
    completes: createBatcher(api, '/batch/complete'),
  };
}
