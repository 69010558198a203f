import { nameFor, readState, statePath, writeState } from '../files/state.js';
import { describe } from '../terminal/failure.js';
import { type AppClient, CognitoRefusal, refresh, type Tokens } from './cognito.js';

/** `refresh` says that the endpoint has just refused the last token. */
export type TokenSource = (request?: { refresh: boolean }) => Promise<string>;

export interface Login extends AppClient, Tokens {
  apiUrl: string;
  username: string;
}

const REFRESH_AHEAD_MS = 60_000;
const AGAIN = 'Run `direct-uploads login` again.';

export function loginPath(apiUrl: string): string {
  return statePath('logins', `${nameFor(apiUrl)}.json`);
}

export function saveLogin(login: Login): Promise<void> {
  return writeState(loginPath(login.apiUrl), login);
}

export async function readLogin(apiUrl: string): Promise<Login | undefined> {
  const path = loginPath(apiUrl);
  const login = await readState<Login>(path).catch((error: unknown) => {
    throw new Error(`${describe(error).replace(/\.$/, '')}. ${AGAIN}`);
  });
  if (login && (typeof login.token !== 'string' || typeof login.expiresAtMs !== 'number')) {
    throw new Error(`${path} holds no token. ${AGAIN}`);
  }
  return login;
}

function isFresh(login: Login): boolean {
  return login.expiresAtMs - Date.now() > REFRESH_AHEAD_MS;
}

async function renew(stale: Login): Promise<Login> {
  // Another process may have renewed it, and used up the refresh token that this one knows.
  const login = (await readLogin(stale.apiUrl)) ?? stale;
  if (login.token !== stale.token && isFresh(login)) return login;
  if (!login.refreshToken) throw new Error(`The login has expired. ${AGAIN}`);
  const tokens = await refresh(login, login.refreshToken).catch((error: unknown) => {
    throw error instanceof CognitoRefusal ? new Error(`The login has expired (${error.message}). ${AGAIN}`) : error;
  });
  await saveLogin({ ...login, ...tokens });
  return { ...login, ...tokens };
}

/** Gives the login's token, renewed shortly before it expires. Callers at the same moment share one renewal. */
export function tokenOfLogin(saved: Login): TokenSource {
  let login = saved;
  let renewal: Promise<Login> | undefined;
  return async (request) => {
    if (request?.refresh || !isFresh(login)) {
      renewal ??= renew(login).finally(() => {
        renewal = undefined;
      });
      login = await renewal;
    }
    return login.token;
  };
}
