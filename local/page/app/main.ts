import { impatientClient, optionsOf, savedConnection, setUpConnectionDialog } from './connection.js';
import { showDashboard } from './dashboard.js';
import { byId, show } from './dom.js';
import { showKinds } from './kinds.js';
import { explain } from './problem.js';
import { showUploads } from './uploads.js';

async function start(): Promise<void> {
  const { apiUrl } = (await (await fetch('config.json')).json()) as { apiUrl: string };
  const connection = savedConnection();
  setUpConnectionDialog(connection, apiUrl);
  const options = await optionsOf(connection, apiUrl);
  const client = impatientClient(options);
  // An endpoint that does not answer is reported by the list of uploads.
  const kinds = await client.kinds().catch(() => undefined);
  const setKind = showDashboard(options, showUploads(client));
  if (kinds) showKinds(kinds, setKind);
}

start().catch((error: unknown) => {
  show(byId('empty'));
  show(byId('problem'), `The page could not start. ${explain(error)}`);
});
