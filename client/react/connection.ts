import type { FileLimits, KindList } from '../../protocol/wire.js';
import { type ClientOptions, UploadClient } from '../index.js';
import type { UploadsOptions } from './types.js';

/** The client and the limits for one endpoint and one kind. It does nothing until it is asked, so a render may make it. */
export interface Connection {
  /** Those of the last render with this endpoint and kind, so that a token never goes to another endpoint. */
  options: UploadsOptions;
  /** Throws an `UploadError` for a bad option. */
  getClient(): UploadClient;
  /** Never rejects: without an answer there are no limits here, and the service still applies its own. */
  loadLimits(): Promise<KindLimits>;
}

export type KindLimits = Partial<FileLimits> & Pick<KindList, 'hasPolicy'>;

export function createConnection(options: UploadsOptions): Connection {
  let { client } = options;
  let limits: Promise<KindLimits> | undefined;

  /** Reads an option when the client needs it, so that a function written inline, or a new token, takes effect. */
  const latest = (name: 'endpoint' | 'token') => (request: { refresh: boolean }) => {
    const value = connection.options[name];
    return typeof value === 'function' ? value(request) : value;
  };

  function getClient(): UploadClient {
    const { endpoint } = connection.options;
    client ??= new UploadClient({
      ...connection.options,
      endpoint: typeof endpoint === 'function' ? latest('endpoint') : endpoint,
      token: latest('token'),
    } as ClientOptions);
    return client;
  }

  async function fetchLimits(): Promise<KindLimits> {
    const { kinds, defaultKind = '', limits, hasPolicy } = await getClient().kinds();
    return { ...(kinds[options.kind ?? defaultKind] ?? limits), hasPolicy };
  }

  const connection: Connection = {
    options,
    getClient,
    loadLimits() {
      limits ??= fetchLimits().catch(() => {
        limits = undefined;
        return {};
      });
      return limits;
    },
  };
  return connection;
}
