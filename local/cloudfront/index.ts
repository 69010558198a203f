import { createReadStream } from 'node:fs';
import { type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { isLike } from '../aws/iam.js';
import { decodePath, type Handler, type Reply, send } from '../http.js';
import type { Runtime } from '../runtime.js';
import { parseRange } from '../s3/read.js';
import type { Resource } from '../template/deployment.js';
import { type Cached, createCache } from './cache.js';
import { type OriginParts, type OriginProps, openOrigin } from './origin.js';
import { type Behavior, readCachePolicy, readHeadersPolicy } from './policies.js';

interface DistributionProps {
  DistributionConfig: { Origins?: OriginProps[]; DefaultCacheBehavior: Behavior; CacheBehaviors?: Behavior[] };
}

const refusal = (status: number, headers: OutgoingHttpHeaders = {}): Reply => ({
  status,
  headers: { ...headers, 'content-type': 'text/plain', 'x-cache': 'Error from cloudfront' },
  body: STATUS_CODES[status],
});

async function sendObject(
  { method, headers: asked }: IncomingMessage,
  response: ServerResponse,
  { file = '', headers: { etag, 'content-length': length } }: Cached,
  headers: OutgoingHttpHeaders,
): Promise<void> {
  if (etag && asked['if-none-match']?.includes(etag)) return void response.writeHead(304, headers).end();
  const size = Number(length);
  let range: ReturnType<typeof parseRange>;
  try {
    range = parseRange(asked.range, size);
  } catch {
    return send(response, refusal(416, { 'content-range': `bytes */${size}` }));
  }
  const { start, end } = range ?? { start: 0, end: size };
  const contentRange = range && { 'content-range': `bytes ${start}-${end - 1}/${size}` };
  response.writeHead(range ? 206 : 200, { ...headers, ...contentRange, 'content-length': end - start });
  if (method === 'HEAD' || size === 0) response.end();
  else await pipeline(createReadStream(file, { start, end: end - 1 }), response);
}

function createDistribution(distribution: Resource<DistributionProps>, runtime: Runtime, parts: OriginParts): Handler {
  const { deployment, clock, notice } = runtime;
  const { Origins = [], CacheBehaviors = [], DefaultCacheBehavior } = distribution.props.DistributionConfig;
  const behaviors = [...CacheBehaviors, DefaultCacheBehavior].map((behavior) => {
    const pattern = (behavior.PathPattern ?? '*').replace(/^\/?/, '/');
    const declared = Origins.find(({ Id }) => Id === behavior.TargetOriginId);
    const origin = declared && openOrigin(distribution, declared, runtime, parts);
    if (!origin)
      notice(`${distribution.path} does not serve ${pattern}: only a bucket behind origin access control runs`);
    const cache = origin && createCache(origin, readCachePolicy(behavior, deployment), runtime);
    return { pattern, cache, withPolicy: readHeadersPolicy(behavior, deployment) };
  });

  return async (request, response): Promise<void> => {
    // S3 reads a plus in a path as a space.
    const path = decodePath((request.url ?? '/').replaceAll('+', '%20'));
    if (path === undefined) return send(response, refusal(400));
    if (request.method !== 'GET' && request.method !== 'HEAD') return send(response, refusal(403));
    const { cache, withPolicy } = behaviors.find(({ pattern }) => isLike(pattern, path)) ?? {};
    if (!cache || !withPolicy) return send(response, refusal(501));
    const cached = await cache(path);
    const headers = withPolicy(request, cached.headers);
    if (!cached.file) return send(response, refusal(cached.status, headers));
    const age = cached.isHit && { age: String(Math.floor((clock.now() - cached.storedAt) / 1000)) };
    const source = `${cached.isHit ? 'Hit' : 'Miss'} from cloudfront`;
    return sendObject(request, response, cached, { ...headers, ...age, 'x-cache': source });
  };
}

/** Serves the template's CloudFront distributions, for GET and HEAD. */
export function startDistributions(runtime: Runtime, parts: OriginParts): void {
  for (const distribution of runtime.deployment.all<DistributionProps>('AWS::CloudFront::Distribution')) {
    runtime.endpoints.of(distribution).serve(createDistribution(distribution, runtime, parts));
  }
}
