import type { Activity } from './activity.js';
import type { Clock } from './clock.js';
import type { DataFolder } from './data-folder.js';
import type { Endpoints } from './endpoints.js';
import type { Deployment } from './template/deployment.js';

/** What every part of a running stack shares. */
export interface Runtime {
  deployment: Deployment;
  endpoints: Endpoints;
  data: DataFolder;
  /** For the cloud assembly, copied code and caches; removed when the stack stops or reloads. */
  scratch: string;
  clock: Clock;
  /** Deliveries from queues, rules and schedules, and asynchronous invocations. */
  background: Activity;
  /** Logs a line of the runtime's own. */
  notice(text: string): void;
}
