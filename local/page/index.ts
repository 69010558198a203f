import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import type { Assets } from './build.js';

export interface PageOptions {
  apiUrl: string;
  controlUrl: string;
  s3Url: string;
  /** The local distribution, where a kind is public. */
  publicUrl?: string;
}

const BUILT_ASSETS = new URL('assets/', import.meta.url);

const CONTENT_TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

/** The installed package holds the page ready built; a source checkout bundles it. */
async function loadAssets(): Promise<Assets> {
  if (!existsSync(BUILT_ASSETS)) {
    const { bundlePage } = await import('./build.js');
    return (await bundlePage()).assets;
  }
  const assets: Assets = new Map();
  for (const name of await readdir(BUILT_ASSETS)) assets.set(name, await readFile(new URL(name, BUILT_ASSETS)));
  return assets;
}

function securityPolicy({ apiUrl, s3Url, publicUrl }: PageOptions): string {
  const ownStack = [apiUrl, s3Url, publicUrl].flatMap((url) => (url ? new URL(url).origin : [])).join(' ');
  // The user may point the page at any deployed endpoint, or at another stack on this machine.
  const anyStack = `${ownStack} https: http://127.0.0.1:* http://localhost:*`;
  return [
    "default-src 'none'",
    "script-src 'self' 'wasm-unsafe-eval'",
    "style-src 'self'",
    `img-src 'self' blob: data: ${anyStack}`,
    `connect-src 'self' ${anyStack}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(`${text}\n`);
}

/** Serves the upload page. It belongs on the control server's origin, where it asks for a demo user's token. */
export function createPageHandler(options: PageOptions): RequestListener {
  const config = Buffer.from(JSON.stringify({ apiUrl: options.apiUrl, controlUrl: options.controlUrl }));
  const headers = {
    'cache-control': 'no-cache',
    'content-security-policy': securityPolicy(options),
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  };
  let assets: Promise<Assets> | undefined;

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.method !== 'GET' && request.method !== 'HEAD') return sendText(response, 404, 'Not found');
    const name = request.url?.split('?')[0]?.slice(1) || 'index.html';
    assets ??= loadAssets().then((loaded) => loaded.set('config.json', config));
    const body = (await assets).get(name);
    if (!body) return sendText(response, 404, 'Not found');
    response.writeHead(200, { ...headers, 'content-type': CONTENT_TYPES[extname(name)] }).end(body);
  }

  return (request, response) => {
    serve(request, response).catch((error: Error) => {
      assets = undefined;
      sendText(response, 500, `The page could not be built: ${error.message}`);
    });
  };
}
