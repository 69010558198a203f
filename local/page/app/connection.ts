import { type ClientOptions, UploadClient } from '../../../client/index.js';
import { printable } from '../../../protocol/text.js';
import { DEMO_USER } from '../demo-user.js';
import { byId, show } from './dom.js';
import { explain } from './problem.js';

export type Connection = { user: string } | { endpoint: string; token: string };

const STORAGE_KEY = 'direct-uploads:connection:1';

/** Per tab, so that a token is gone when the tab is. */
export function savedConnection(): Connection {
  try {
    const saved = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? 'null') as Connection | null;
    if (saved) return saved;
  } catch {
    // Storage is blocked.
  }
  return { user: DEMO_USER };
}

/** `endpoint` is an upload link, given where the stack's authorizer is the owner's own and takes no local token. */
async function signInLocally(user: string): Promise<{ token: string; endpoint?: string }> {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch('/token', { method: 'POST', headers, body: JSON.stringify({ user }) });
  if (!response.ok) throw new Error(`The local stack gave no token (${response.status})`);
  return response.json();
}

export async function optionsOf(connection: Connection, localApiUrl: string): Promise<ClientOptions> {
  if ('endpoint' in connection) return { endpoint: connection.endpoint, token: connection.token || undefined };
  let session = await signInLocally(connection.user);
  if (session.endpoint) return { endpoint: session.endpoint };
  return {
    endpoint: localApiUrl,
    async token({ refresh }) {
      if (refresh) session = await signInLocally(connection.user);
      return session.token;
    },
  };
}

/** For calls that someone is watching: a failure shows at once, where an upload would keep trying. */
export function impatientClient(options: ClientOptions): UploadClient {
  return new UploadClient({ ...options, retries: 1, offlineTimeoutMs: 0 });
}

function field(name: string): HTMLInputElement {
  return byId<HTMLFormElement>('connection-form').elements.namedItem(name) as HTMLInputElement;
}

function readForm(): Connection {
  if (field('target').value === 'local') return { user: field('user').value.trim() || DEMO_USER };
  const token = field('token')
    .value.trim()
    .replace(/^bearer\s+/i, '');
  return { endpoint: field('endpoint').value.trim(), token };
}

function showChosenFields(): void {
  for (const target of ['local', 'deployed']) {
    const fields = byId<HTMLFieldSetElement>(`${target}-fields`);
    fields.hidden = field('target').value !== target;
    fields.disabled = fields.hidden;
  }
}

/** A connection is tried before it is taken, so that a mistake is shown beside the fields. */
async function connect(localApiUrl: string): Promise<void> {
  const connection = readForm();
  show(byId('connection-problem'));
  try {
    await impatientClient(await optionsOf(connection, localApiUrl)).list({ limit: 1 });
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(connection));
    location.reload();
  } catch (error) {
    show(byId('connection-problem'), explain(error));
  }
}

export function setUpConnectionDialog(current: Connection, localApiUrl: string): void {
  const dialog = byId<HTMLDialogElement>('connection-dialog');
  const form = byId('connection-form');
  byId('connection-name').textContent =
    'user' in current ? `Local stack, as ${printable(current.user)}` : new URL(current.endpoint).host;
  const { user, endpoint, token } = { user: DEMO_USER, endpoint: '', token: '', ...current };
  const target = 'user' in current ? 'local' : 'deployed';
  for (const [name, value] of Object.entries({ target, user, endpoint, token })) field(name).value = value;
  showChosenFields();

  byId('connection').addEventListener('click', () => dialog.showModal());
  byId('connection-cancel').addEventListener('click', () => dialog.close());
  form.addEventListener('change', showChosenFields);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    connect(localApiUrl);
  });
}
