import type { IncomingMessage } from 'node:http';
import { splitUrl } from './aws/sigv4.js';
import { type Handler, isOwnRequest, jsonReply, messageOf, parseObject, type Reply, readBody, send } from './http.js';
import type { LocalStack } from './types.js';

const MAX_BODY_BYTES = 65_536;

interface Controls extends Pick<LocalStack, 'token' | 'sweep' | 'events' | 'backendEnvironment'> {
  linkInPlaceOfToken(user: string): Promise<string | undefined>;
}

const refusal = (status: number, message: string): Reply => jsonReply(status, { message });

async function issueToken(stack: Controls, request: IncomingMessage): Promise<Reply> {
  const body = await readBody(request, MAX_BODY_BYTES);
  if (!body) return refusal(413, `The body is over ${MAX_BODY_BYTES} bytes`);
  const { user, claims = {}, expiresInSeconds } = parseObject(new TextDecoder().decode(body)) ?? {};
  if (typeof user !== 'string' || user === '') return refusal(400, 'Send JSON with a user, such as {"user":"alice"}');
  const extraClaims = parseObject(JSON.stringify(claims));
  if (!extraClaims) return refusal(400, 'claims must be an object');
  if (expiresInSeconds !== undefined && typeof expiresInSeconds !== 'number') {
    return refusal(400, 'expiresInSeconds must be a number');
  }
  const token = await stack.token(user, { claims: extraClaims, expiresInSeconds });
  return jsonReply(200, { token, endpoint: await stack.linkInPlaceOfToken(user) });
}

function runSweep(stack: Controls): Promise<Reply> {
  return stack.sweep().then(
    () => jsonReply(200, {}),
    (error) => refusal(500, messageOf(error)),
  );
}

const ROUTES = new Map<string, [string, (stack: Controls, request: IncomingMessage) => Promise<Reply>]>([
  ['/token', ['POST', issueToken]],
  ['/sweep', ['POST', runSweep]],
  ['/events', ['GET', async (stack): Promise<Reply> => jsonReply(200, { events: stack.events() })]],
  ['/environment', ['GET', async (stack): Promise<Reply> => jsonReply(200, stack.backendEnvironment)]],
]);

/** The control routes, and the upload page for every other path. */
export function createControlHandler(stack: Controls, page: Handler): Handler {
  return async (request, response): Promise<unknown> => {
    const route = ROUTES.get(splitUrl(request.url ?? '/').path);
    if (!route) return page(request, response);
    const [method, answer] = route;
    response.setHeader('cache-control', 'no-store');
    if (!isOwnRequest(request)) {
      return send(
        response,
        refusal(403, 'The control routes answer only programs on this machine, and the local page'),
      );
    }
    if (request.method !== method) {
      return send(response, jsonReply(405, { message: `Use ${method}` }, { allow: method }));
    }
    return send(response, await answer(stack, request));
  };
}
