import { wrapError } from '../errors.js';
import { checkEndpoint, invalid } from '../support/settings.js';
import type { ClientOptions } from '../types.js';

/** Where a call goes, and as whom. */
export type Credentials = [endpoint: string, token: string | undefined];

/** Asks the caller's `endpoint` and `token` functions. Those who ask at the same moment share one answer. */
export function credentialsFrom({ endpoint, token }: ClientOptions): (refresh?: boolean) => Promise<Credentials> {
  /** The plain question under way, and the one with `refresh`. */
  const pending: Promise<Credentials>[] = [];
  let url = typeof endpoint === 'function' ? '' : endpoint;

  async function ask(refresh: boolean): Promise<Credentials> {
    try {
      if (typeof endpoint === 'function' && (refresh || !url)) url = checkEndpoint(await endpoint({ refresh }));
      const value = typeof token === 'function' ? await token({ refresh }) : token;
      // Left to fetch, this would look like a network failure, with the token in its message.
      if (!value || (typeof value === 'string' && /^[ -~]+\s*$/.test(value))) return [url, value];
      throw invalid('token', 'one line of ASCII');
    } catch (error) {
      throw wrapError(error, 'token_failed', 'The token or endpoint function failed');
    }
  }

  return (refresh = false) => {
    const index = pending[1] ? 1 : +refresh;
    pending[index] ??= ask(refresh).finally(() => delete pending[index]);
    return pending[index];
  };
}
