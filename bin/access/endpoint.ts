import { dirname } from 'node:path';
import { type Command, Option } from 'commander';
import { type Deployment, readOutputs } from './outputs.js';
import { type RunningStack, runningStacks } from './running.js';

export interface EndpointOptions {
  endpoint?: string;
  outputsFile?: string;
  stack?: string;
}

export interface Endpoint extends Deployment {
  /** Set when the endpoint is that of a `serve` on this machine. */
  local?: RunningStack;
  /** Nothing named it: it is simply the `serve` that runs. */
  discovered: boolean;
}

export function addEndpointOptions(command: Command): Command {
  return command
    .optionsGroup('Endpoint (default: the local stack, while `serve` runs):')
    .option('-e, --endpoint <url>', "the API's address or an upload link (env: DIRECT_UPLOADS_ENDPOINT)")
    .addOption(new Option('-O, --outputs-file <file>', 'what `cdk deploy --outputs-file` wrote').conflicts('endpoint'))
    .option('--stack <name>', 'which stack, if that file holds several');
}

/** With no slash at the end. */
export function httpUrl(text: string, subject: string): string {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new Error(`${subject} must be an address that starts with https:// or http://.`);
  }
  if (url.search || url.hash || url.username) throw new Error(`${subject} cannot have a query, a # or a user name.`);
  return url.href.replace(/\/+$/, '');
}

/** An upload link carries its own credential. */
export function isTicket(apiUrl: string): boolean {
  return /\/t\/[^/]+$/.test(new URL(apiUrl).pathname);
}

/** For messages, which must not give an upload link away. */
export function shown(apiUrl: string): string {
  return isTicket(apiUrl) ? apiUrl.replace(/[^/]+$/, '…') : apiUrl;
}

async function named({ endpoint, outputsFile, stack }: EndpointOptions): Promise<Deployment | undefined> {
  if (outputsFile !== undefined) {
    const deployment = await readOutputs(outputsFile, stack);
    return { ...deployment, apiUrl: httpUrl(deployment.apiUrl, `ApiUrl in ${outputsFile}`) };
  }
  if (stack !== undefined) throw new Error('--stack picks a stack from --outputs-file, which is missing.');
  if (endpoint !== undefined) return { apiUrl: httpUrl(endpoint, '--endpoint') };
  const variable = process.env.DIRECT_UPLOADS_ENDPOINT;
  return variable ? { apiUrl: httpUrl(variable, 'DIRECT_UPLOADS_ENDPOINT') } : undefined;
}

/** Those that were started in this folder, or else in the nearest folder above it. */
function nearestTo(path: string, stacks: RunningStack[]): RunningStack[] {
  const here = stacks.filter(({ folder }) => folder === path);
  return here.length > 0 || dirname(path) === path ? here : nearestTo(dirname(path), stacks);
}

export async function findEndpoint(options: EndpointOptions): Promise<Endpoint> {
  const deployment = await named(options);
  const running = await runningStacks();
  if (deployment) {
    const local = running.find(({ apiUrl }) => apiUrl === deployment.apiUrl);
    return { region: local?.region, clientId: local?.clientId, ...deployment, local, discovered: false };
  }

  const here = nearestTo(process.cwd(), running);
  const [local, ...others] = here.length > 0 ? here : running;
  if (!local) {
    throw new Error(
      'No endpoint. Give --endpoint or --outputs-file, set DIRECT_UPLOADS_ENDPOINT, or start `direct-uploads serve`.',
    );
  }
  if (others.length > 0) {
    const urls = [local, ...others].map(({ apiUrl }) => apiUrl).join(', ');
    throw new Error(`Several local stacks are running. Choose one with --endpoint: ${urls}`);
  }
  return { apiUrl: local.apiUrl, region: local.region, clientId: local.clientId, local, discovered: true };
}
