import { stat } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { DEMO_USER } from '../../local/page/demo-user.js';
import { parseObject, readText } from '../files/text.js';
import { addEndpointOptions, type EndpointOptions, findEndpoint, isTicket } from './endpoint.js';
import { localSignIn, type RunningStack } from './running.js';
import { readLogin, type TokenSource, tokenOfLogin } from './saved-login.js';

export type { TokenSource };

export interface AccessOptions extends EndpointOptions {
  token?: string;
  tokenFile?: string;
  user?: string;
}

export interface Access {
  apiUrl: string;
  /** Missing for an upload link. */
  token?: TokenSource;
}

export function addAccessOptions(command: Command): Command {
  return addEndpointOptions(command)
    .optionsGroup('Sign-in (default: what `login` saved; an upload link needs none):')
    .option('-t, --token <token>', 'a bearer token (env: DIRECT_UPLOADS_TOKEN)')
    .addOption(
      new Option('--token-file <file>', 'a file that holds one, read again if it is refused').conflicts('token'),
    )
    .addOption(
      new Option('--user <name>', `who to be on the local stack (default: ${DEMO_USER})`).conflicts([
        'token',
        'tokenFile',
      ]),
    );
}

/** Takes a token as people paste it: in quotes, after "Bearer", with a line end. */
function cleanToken(text: string, subject: string): string {
  const token = text
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .replace(/^(?:authorization:\s*)?bearer\s+/i, '');
  if (!token) throw new Error(`${subject} is empty.`);
  if (!/^[\x21-\x7e]+$/.test(token)) {
    throw new Error(`${subject} must hold only the token: it has a space, a line break or a character outside ASCII.`);
  }
  return token;
}

async function readTokenFile(path: string): Promise<string> {
  const text = await readText(path);
  if (!text.trimStart().startsWith('{')) return cleanToken(text, path);
  const { token } = parseObject(text, path);
  if (typeof token !== 'string') throw new Error(`${path} holds JSON with no "token" in it.`);
  return cleanToken(token, `"token" in ${path}`);
}

async function tokenOfFile(path: string): Promise<TokenSource> {
  let token = await readTokenFile(path);
  // A pipe gives its bytes once.
  const canReread = (await stat(path)).isFile();
  return async (request) => {
    if (request?.refresh && canReread) token = await readTokenFile(path);
    return token;
  };
}

function fixed(token: string): TokenSource {
  return async () => token;
}

async function localAccess(stack: RunningStack, user: string): Promise<Access> {
  const { token, endpoint } = await localSignIn(stack, user);
  return endpoint ? { apiUrl: endpoint } : { apiUrl: stack.apiUrl, token: fixed(token) };
}

export async function findAccess(options: AccessOptions): Promise<Access> {
  const { apiUrl, local, discovered } = await findEndpoint(options);
  if (isTicket(apiUrl)) return { apiUrl };
  if (options.token !== undefined) return { apiUrl, token: fixed(cleanToken(options.token, '--token')) };
  if (options.tokenFile !== undefined) return { apiUrl, token: await tokenOfFile(options.tokenFile) };
  if (options.user !== undefined) {
    if (!local) throw new Error('--user works only with a `serve` that runs on this machine. Use `login` or --token.');
    return localAccess(local, options.user);
  }
  const variable = process.env.DIRECT_UPLOADS_TOKEN;
  if (variable) return { apiUrl, token: fixed(cleanToken(variable, 'DIRECT_UPLOADS_TOKEN')) };

  const login = await readLogin(apiUrl);
  if (login) {
    const token = tokenOfLogin(login);
    await token();
    return { apiUrl, token };
  }
  if (local && discovered) return localAccess(local, DEMO_USER);
  const easiest = local ? `Give --user ${DEMO_USER}` : 'Run `direct-uploads login`';
  throw new Error(`No token for ${apiUrl}. ${easiest}, give --token, or set DIRECT_UPLOADS_TOKEN.`);
}
